#include "io/report/svg.hpp"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>
#include <new>
#include <vector>

#include "io/base/text.hpp"
#include "io/report/json.hpp"

namespace lcsk::io {

Colour blend(std::span<const Colour> stops, double share) {
    const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
    const std::size_t stop = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    Colour colour = 0;
    for (const int shift : {16, 8, 0}) {
        const double part = std::lerp((stops[stop] >> shift) & 255, (stops[stop + 1] >> shift) & 255,
                                      place - static_cast<double>(stop));
        colour |= static_cast<Colour>(std::lround(part)) << shift;
    }
    return colour;
}

std::string css_colour(Colour colour) {
    return fmt::format("#{:06x}", colour);
}

double round_step(double span, int parts) {
    const double power = std::pow(10, std::floor(std::log10(span / parts)));
    for (const double factor : {1, 2, 5}) {
        if (factor * power * 1.3 >= span / parts) return factor * power;
    }
    return 10 * power;
}

double tidy_number(double value) {
    const std::string text = fmt::format("{:.13g}", value);
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value + 0.0;  // The sum turns -0 into 0.
}

std::vector<double> ticks_between(double low, double high, int parts) {
    if (!(high > low)) return {low};
    const double step = round_step(high - low, parts);
    std::vector<double> values;
    for (long long index = std::llround(std::ceil(low / step - 1e-9)); static_cast<double>(index) <= high / step + 1e-9;
         ++index)
        values.push_back(tidy_number(static_cast<double>(index) * step));
    return values;
}

std::string brief_number(double value, double top, int decimals) {
    if (value >= top) return fmt::format("{:g}", top);
    const int needed = -static_cast<int>(std::floor(std::log10(top - value) + 1e-4));
    std::string text = fmt::format("{:.{}f}", value, std::max(decimals, needed));
    for (int extra = needed - decimals; extra > 0 && text.ends_with('0'); --extra) text.pop_back();
    return text;
}

}  // namespace lcsk::io

namespace lcsk::io::svg {
namespace {

double rounded(double value) {
    return std::round(value * 100) / 100;
}

std::string attributes_of(const Box& box) {
    return fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", rounded(box.x), rounded(box.y), rounded(box.width),
                       rounded(box.height));
}

std::string escaped(std::string_view text) {
    return replaced(replaced(replaced(replaced(std::string(text), "&", "&amp;"), "<", "&lt;"), ">", "&gt;"), "\"",
                    "&quot;");
}

std::string big_endian(std::uint32_t value, int bytes = 4) {
    std::string text;
    while (bytes-- > 0) text += static_cast<char>(value >> (8 * bytes));
    return text;
}

std::string png_chunk(std::string_view type, std::string_view data) {
    const std::string body = std::string(type).append(data);
    return big_endian(data.size()) + body + big_endian(libdeflate_crc32(0, body.data(), body.size()));
}

std::string png_of(std::span<const std::uint8_t> pixels, std::size_t width, std::span<const Colour> palette) {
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
    const std::string eight_bit_palette{8, 3, 0, 0, 0};
    return "\x89PNG\r\n\x1a\n" +
           png_chunk("IHDR", big_endian(width) + big_endian(pixels.size() / width) + eight_bit_palette) +
           png_chunk("PLTE", colours) + png_chunk("IDAT", packed) + png_chunk("IEND", "");
}

std::string base64_of(std::string bytes) {
    const std::size_t padding = (3 - bytes.size() % 3) % 3;
    bytes.append(padding, '\0');
    std::string text;
    for (std::size_t start = 0; start < bytes.size(); start += 3) {
        std::uint32_t group = 0;
        for (std::size_t index = 0; index < 3; ++index)
            group = group << 8 | static_cast<unsigned char>(bytes[start + index]);
        json::append_digits(text, group, 4);
    }
    return text.replace(text.size() - padding, padding, padding, '=');
}

}  // namespace

std::string figure_text(std::string_view text) {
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

double text_width(std::string_view text, double size) {
    double ems = 0;
    for (const unsigned char byte : text) {
        const auto is_in = [&](std::string_view letters) {
            return letters.find(static_cast<char>(byte)) != letters.npos;
        };
        if (byte >= 0x80) {
            ems += 0.36;  // A letter of two bytes gets 0.72, and an ideograph of three a full square.
        } else if (is_in("mwMW@%")) {
            ems += 1;
        } else if (is_in(" .,:;'!|()[]/-ijlftrI")) {
            ems += 0.38;
        } else {
            ems += byte >= 'A' && byte <= 'Z' ? 0.75 : 0.64;
        }
    }
    return ems * size;
}

std::string text(double x, double y, std::string_view content, const TextStyle& style) {
    return fmt::format(
        R"svg(<text y="{}" transform="translate({} {}){}" text-anchor="{}" font-size="{}" fill="{}"{}>{}</text>)svg"
        "\n",
        rounded(0.35 * style.size), rounded(x), rounded(y), style.upright ? " rotate(-90)" : "", style.anchor,
        rounded(style.size), css_colour(style.colour), style.bold ? R"( font-weight="bold")" : "", escaped(content));
}

std::string rect(const Box& box, Colour fill, std::string_view tooltip) {
    const std::string end =
        tooltip.empty() ? "/" : fmt::format(R"(><title class="screen">{}</title></rect)", escaped(tooltip));
    return fmt::format("<rect {} fill=\"{}\"{}>\n", attributes_of(box), css_colour(fill), end);
}

std::string gradient(const Box& box, std::span<const Colour> stops, std::string_view id) {
    std::string elements = fmt::format(R"(<linearGradient id="{}">)", id);
    for (std::size_t stop = 0; stop < stops.size(); ++stop) {
        elements +=
            fmt::format(R"(<stop offset="{}" stop-color="{}"/>)",
                        static_cast<double>(stop) / static_cast<double>(stops.size() - 1), css_colour(stops[stop]));
    }
    return elements + fmt::format(R"svg(</linearGradient><rect {} fill="url(#{})"/>)svg", attributes_of(box), id);
}

std::string crisp(std::string_view shapes) {
    return fmt::format("<g shape-rendering=\"crispEdges\">\n{}</g>\n", shapes);
}

std::string outline(const Box& box, Colour colour, double width) {
    return fmt::format("<rect {} fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"/>\n", attributes_of(box),
                       css_colour(colour), rounded(width));
}

std::string dot(double x, double y, double radius, Colour fill) {
    return fmt::format("<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"{}\"/>\n", rounded(x), rounded(y), rounded(radius),
                       css_colour(fill));
}

std::string line(double x0, double y0, double x1, double y1) {
    return fmt::format("M{} {}L{} {}", rounded(x0), rounded(y0), rounded(x1), rounded(y1));
}

std::string path(std::string_view commands, Colour colour, double width, double dashes, std::string_view attributes) {
    if (commands.empty()) return "";
    return fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}{}/>\n", commands,
                       css_colour(colour), rounded(width),
                       dashes > 0 ? fmt::format(R"( stroke-dasharray="{}")", dashes) : "", attributes);
}

std::string picture(const Box& box, std::span<const std::uint8_t> pixels, std::size_t width,
                    std::span<const Colour> palette) {
    return fmt::format(R"(<image {} preserveAspectRatio="none"{} xlink:href="data:image/png;base64,{}"/>)"
                       "\n",
                       attributes_of(box),
                       box.width >= static_cast<double>(width) ? R"( style="image-rendering:pixelated")" : "",
                       base64_of(png_of(pixels, width, palette)));
}

std::string document(double width, double height, double zoom, std::string_view description, std::string_view body) {
    const Box page{0, 0, std::ceil(width), std::ceil(height)};
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{}" )"
        R"(height="{}" viewBox="0 0 {} {}" role="img" aria-label="{}" )"
        "font-family=\"Helvetica, Arial, sans-serif\">\n{}{}</svg>\n",
        std::round(zoom * page.width), std::round(zoom * page.height), page.width, page.height, escaped(description),
        rect(page, paper_colour), body);
}

}  // namespace lcsk::io::svg
