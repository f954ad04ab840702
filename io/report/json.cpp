#include "io/report/json.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>

namespace lcsk::io::json {
namespace {

constexpr char32_t replacement = 0xFFFD;

// Takes one UTF-8 character off `text`, or else one byte.
char32_t take_character(std::string_view& text) {
    const auto lead = static_cast<unsigned char>(text.front());
    const std::size_t size = std::countl_one(lead);
    text.remove_prefix(1);
    if (size == 0) return lead;
    if (size == 1 || size > 4 || size - 1 > text.size()) return replacement;
    char32_t code = lead & (0x7F >> size);
    for (const char next : text.substr(0, size - 1)) {
        if ((next & 0xC0) != 0x80) return replacement;
        code = code << 6 | (next & 0x3F);
    }
    text.remove_prefix(size - 1);
    return code < 0x80 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? replacement : code;
}

}  // namespace

std::string string(std::string_view text) {
    std::string quoted = "\"";
    while (!text.empty()) {
        const std::string_view rest = text;
        const std::uint32_t code = take_character(text);
        if (code < ' ' || code == '"' || code == '\\' || code == '<' || code == '>' || code == '&' ||
            code == replacement) {
            quoted += fmt::format("\\u{:04x}", code);
        } else {
            quoted += rest.substr(0, rest.size() - text.size());
        }
    }
    return quoted += '"';
}

std::string number(double value) {
    return std::isfinite(value) ? fmt::format("{:.10g}", value) : "null";
}

}  // namespace lcsk::io::json
