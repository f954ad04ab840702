// What figures are made of: colours, round numbers, and SVG elements, whose style is in attributes that every drawing
// program reads.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::io {

// 0xRRGGBB.
using Colour = std::uint32_t;

inline constexpr Colour ink_colour = 0x1d2433;
inline constexpr Colour paper_colour = 0xffffff;
inline constexpr Colour missing_colour = 0xf1f2f5;
inline constexpr Colour unsure_colour = 0xe8dac8;
inline constexpr Colour cluster_colour = 0xd6336c;
inline constexpr Colour cluster_strip_colour = 0xf9d9e4;
inline constexpr Colour rare_category_colour = 0xb4b8c0;

// Lightness falls steadily along both, so they keep their order in grey and for every kind of colour blindness.
inline constexpr std::array<Colour, 6> map_scale_colours{0xf6f9bd, 0xc4e7b7, 0x5cbec0, 0x267ab2, 0x213e8d, 0x0c1848};
inline constexpr std::array<Colour, 3> number_scale_colours{0xfde7c8, 0xe8772e, 0x6b1d05};

// The first seven are Okabe and Ito's, and the rest are from Paul Tol's muted scheme. Both suit colour-blind readers.
inline constexpr std::array<Colour, 12> category_colours{0xe69f00, 0x56b4e9, 0x009e73, 0xcc79a7, 0x0072b2, 0xd55e00,
                                                         0xf0e442, 0x332288, 0x999933, 0x882255, 0x44aa99, 0x117733};

// `share` runs from 0 at the first stop to 1 at the last.
Colour blend(std::span<const Colour> stops, double share);

// Such as "#1d2433".
std::string css_colour(Colour colour);

// 1, 2 or 5 times a power of ten, that cuts `span` into about this many parts.
double round_step(double span, int parts);

// Removes the rounding errors of a product of round numbers.
double tidy_number(double value);

std::vector<double> ticks_between(double low, double high, int parts);

// With `decimals`, or as many more as tell the value from `top`: 99.9995 is neither 99.9 nor 100.
std::string brief_number(double value, double top, int decimals);

}  // namespace lcsk::io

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
    bool upright = false;  // Reads from the bottom up.
    bool bold = false;
    Colour colour = ink_colour;
};

// Valid UTF-8 of at most 48 characters, with none that XML forbids.
std::string figure_text(std::string_view text);
// An estimate, as no font is at hand. Suits DejaVu Sans, the widest of the usual stand-ins for Helvetica.
double text_width(std::string_view text, double size);

// The text is centred on y, and stays text whatever it holds.
std::string text(double x, double y, std::string_view content, const TextStyle& style = {});
// A `tooltip` is left out of a figure that the page saves.
std::string rect(const Box& box, Colour fill, std::string_view tooltip = {});
// From left to right. `id` must be unique in the figure.
std::string gradient(const Box& box, std::span<const Colour> stops, std::string_view id);
// Groups shapes that meet without a blur.
std::string crisp(std::string_view shapes);
std::string outline(const Box& box, Colour colour, double width);
std::string dot(double x, double y, double radius, Colour fill);
// A command of a path.
std::string line(double x0, double y0, double x1, double y1);
// `dashes` is the length of a dash, or 0 for a solid line.
std::string path(std::string_view commands, Colour colour = ink_colour, double width = 1, double dashes = 0,
                 std::string_view attributes = {});
// Stretches a picture over the box. Its `pixels` lie row after row, and are places in a palette of up to 256 colours.
std::string picture(const Box& box, std::span<const std::uint8_t> pixels, std::size_t width,
                    std::span<const Colour> palette);

// Opens `zoom` times as large as it was drawn.
std::string document(double width, double height, double zoom, std::string_view description, std::string_view body);

}  // namespace lcsk::io::svg
