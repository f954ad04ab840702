// The elements that figures are made of. They carry their style in attributes, which every drawing program reads.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "io/report/colours.hpp"

namespace lcsk::io::svg {

struct Box {
    double x = 0;
    double y = 0;
    double width = 0;
    double height = 0;

    double right() const { return x + width; }
    double bottom() const { return y + height; }
};

struct TextStyle {
    double size = 12;
    std::string_view anchor = "start";
    bool upright = false;  // It reads from the bottom up.
    bool bold = false;
    Colour colour = ink_colour;
};

// Gives valid UTF-8 of at most 48 characters, with none that XML forbids.
std::string figure_text(std::string_view text);
// No font is at hand, so this is an estimate. It suits DejaVu Sans, the widest of the usual stand-ins for Helvetica.
double text_width(std::string_view text, double size);

// The text is centred on y, and stays text whatever it holds.
std::string text(double x, double y, std::string_view content, const TextStyle& style = {});
std::string rect(const Box& box, Colour fill);
std::string outline(const Box& box, Colour colour, double width);
std::string dot(double x, double y, double radius, Colour fill);
// Gives a command of a path.
std::string line(double x0, double y0, double x1, double y1);
// `dashes` is the length of a dash, or 0 for a solid line.
std::string path(std::string_view commands, Colour colour = ink_colour, double width = 1, double dashes = 0);
// Stretches a picture over the box. Its `pixels` lie row after row, and are places in a palette of up to 256 colours.
std::string picture(const Box& box, std::span<const std::uint8_t> pixels, std::size_t width,
                    std::span<const Colour> palette);

// It opens `zoom` times as large as it was drawn.
std::string document(double width, double height, double zoom, std::string_view description, std::string_view body);

}  // namespace lcsk::io::svg
