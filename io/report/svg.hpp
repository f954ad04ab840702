// SVG elements, whose style is in attributes that every drawing program reads.
#pragma once

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <new>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/text.hpp"
#include "io/report/colours.hpp"
#include "io/report/json.hpp"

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

inline double rounded(double value) {
    return std::round(value * 100) / 100;
}

inline std::string attributes_of(const Box& box) {
    return fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", rounded(box.x), rounded(box.y), rounded(box.width),
                       rounded(box.height));
}

inline std::string escaped(const std::string& text) {
    return replaced(replaced(replaced(replaced(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;"), "\"", "&quot;");
}

inline std::string big_endian(std::uint32_t value, int bytes = 4) {
    std::string text;
    while (bytes-- > 0) text += static_cast<char>(value >> (8 * bytes));
    return text;
}

inline std::string png_of(std::span<const std::uint8_t> pixels, std::size_t width, std::span<const Colour> palette) {
    std::vector<std::uint8_t> rows;
    for (std::size_t start = 0; start < pixels.size(); start += width) {
        rows.push_back(0);  // Each row starts with its filter, which is none.
        rows.insert(rows.end(), &pixels[start], &pixels[start] + width);
    }
    const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
        libdeflate_alloc_compressor(6), libdeflate_free_compressor);
    if (!compressor) throw std::bad_alloc();
    std::string packed(libdeflate_zlib_compress_bound(compressor.get(), rows.size()), '\0');
    packed.resize(libdeflate_zlib_compress(compressor.get(), rows.data(), rows.size(), packed.data(), packed.size()));
    std::string colours;
    for (const Colour colour : palette) colours += big_endian(colour, 3);
    const auto chunk = [](const std::string& type, const std::string& data) {
        const std::string body = type + data;
        return big_endian(data.size()) + body + big_endian(libdeflate_crc32(0, body.data(), body.size()));
    };
    const std::string eight_bit_palette{8, 3, 0, 0, 0};
    return "\x89PNG\r\n\x1a\n" +
           chunk("IHDR", big_endian(width) + big_endian(pixels.size() / width) + eight_bit_palette) +
           chunk("PLTE", colours) + chunk("IDAT", packed) + chunk("IEND", "");
}

inline std::string base64_of(const std::string& bytes) {
    std::string text;
    for (std::size_t start = 0; start < bytes.size(); start += 3) {
        const auto byte = [&](std::size_t at) { return at < bytes.size() ? bytes[at] & 255 : 0; };
        json::append_digits(text, byte(start) << 16 | byte(start + 1) << 8 | byte(start + 2), 4);
    }
    const std::size_t padding = (3 - bytes.size() % 3) % 3;
    return text.replace(text.size() - padding, padding, padding, '=');
}

// Valid UTF-8 of at most 48 characters, with none that XML forbids.
inline std::string figure_text(std::string_view text) {
    constexpr std::ptrdiff_t limit = 48;
    std::vector<std::string> letters;
    for (const char byte : valid_utf8(text)) {
        if ((byte & 0xC0) != 0x80) letters.emplace_back();
        letters.back() += static_cast<unsigned char>(byte) < ' ' ? ' ' : byte;
    }
    if (std::ssize(letters) > limit) {
        letters.erase(letters.begin() + limit / 2 + 1, letters.end() - (limit / 2 - 1));
        letters[limit / 2] = "…";
    }
    std::string shortened;
    for (const std::string& letter : letters) shortened += letter == "\uFFFE" || letter == "\uFFFF" ? " " : letter;
    return shortened;
}

// An estimate, as no font is at hand. Suits DejaVu Sans, the widest of the usual stand-ins for Helvetica.
inline double text_width(std::string_view text, const TextStyle& style) {
    double ems = 0;
    for (const char byte : text) {
        if ((byte & 0x80) != 0) {
            ems += 0.36;  // A letter of two bytes gets 0.72, and an ideograph of three a full square.
        } else if (std::string_view(" .,:;'!|()[]/-ijlftrI").find(byte) != text.npos) {
            ems += 0.38;
        } else {
            ems += std::string_view("mwMW@%").find(byte) != text.npos ? 1 : byte >= 'A' && byte <= 'Z' ? 0.75 : 0.64;
        }
    }
    return ems * style.size * (style.bold ? 1.12 : 1);
}

// The text is centred on y, and stays text whatever it holds.
inline std::string text(double x, double y, const std::string& content, const TextStyle& style) {
    return fmt::format(
        R"svg(<text y="{}" transform="translate({} {}){}" text-anchor="{}" font-size="{}" fill="{}"{}>{}</text>)svg"
        "\n",
        rounded(0.35 * style.size), rounded(x), rounded(y), style.upright ? " rotate(-90)" : "", style.anchor,
        rounded(style.size), css_colour(style.colour), style.bold ? R"( font-weight="bold")" : "", escaped(content));
}

// A `tooltip` is left out of a figure that the page saves.
inline std::string rect(const Box& box, Colour fill, const std::string& tooltip = {}) {
    const std::string end =
        tooltip.empty() ? "/" : fmt::format(R"(><title class="screen">{}</title></rect)", escaped(tooltip));
    return fmt::format("<rect {} fill=\"{}\"{}>\n", attributes_of(box), css_colour(fill), end);
}

// From left to right. `id` must be unique in the figure.
inline std::string gradient(const Box& box, std::span<const Colour> stops, std::string_view id) {
    std::string elements = fmt::format(R"(<linearGradient id="{}">)", id);
    for (std::size_t stop = 0; stop < stops.size(); ++stop) {
        elements +=
            fmt::format(R"(<stop offset="{}" stop-color="{}"/>)",
                        static_cast<double>(stop) / static_cast<double>(stops.size() - 1), css_colour(stops[stop]));
    }
    return elements + fmt::format(R"svg(</linearGradient><rect {} fill="url(#{})"/>)svg", attributes_of(box), id);
}

// Groups shapes that meet without a blur.
inline std::string crisp(std::string_view shapes) {
    return fmt::format("<g shape-rendering=\"crispEdges\">\n{}</g>\n", shapes);
}

inline std::string outline(const Box& box, Colour colour, double width) {
    return fmt::format("<rect {} fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"/>\n", attributes_of(box),
                       css_colour(colour), rounded(width));
}

inline std::string dot(double x, double y, double radius, Colour fill) {
    return fmt::format("<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"{}\"/>\n", rounded(x), rounded(y), rounded(radius),
                       css_colour(fill));
}

// A command of a path.
inline std::string line(double x0, double y0, double x1, double y1) {
    return fmt::format("M{} {}L{} {}", rounded(x0), rounded(y0), rounded(x1), rounded(y1));
}

// `dashes` is the length of a dash, or 0 for a solid line.
inline std::string path(std::string_view commands, Colour colour = ink_colour, double width = 1, double dashes = 0,
                        std::string_view attributes = {}) {
    if (commands.empty()) return "";
    return fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}{}/>\n", commands,
                       css_colour(colour), rounded(width),
                       dashes > 0 ? fmt::format(R"( stroke-dasharray="{}")", dashes) : "", attributes);
}

// Stretches a picture over the box. Its `pixels` lie row after row, and are places in a palette of up to 256 colours.
inline std::string picture(const Box& box, std::span<const std::uint8_t> pixels, std::size_t width,
                           std::span<const Colour> palette) {
    return fmt::format(R"(<image {} preserveAspectRatio="none"{} xlink:href="data:image/png;base64,{}"/>)"
                       "\n",
                       attributes_of(box),
                       box.width >= static_cast<double>(width) ? R"( style="image-rendering:pixelated")" : "",
                       base64_of(png_of(pixels, width, palette)));
}

// Opens `zoom` times as large as it was drawn.
inline std::string document(double width, double height, double zoom, const std::string& description,
                            std::string_view body) {
    const Box page{0, 0, std::ceil(width), std::ceil(height)};
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{}" )"
        R"(height="{}" viewBox="0 0 {} {}" role="img" aria-label="{}" )"
        "font-family=\"Helvetica, Arial, sans-serif\">\n{}{}</svg>\n",
        std::round(zoom * page.width), std::round(zoom * page.height), page.width, page.height, escaped(description),
        rect(page, paper_colour), body);
}

}  // namespace lcsk::io::svg
