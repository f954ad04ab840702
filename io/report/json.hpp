// The pieces of JSON that the page's data is made of.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "io/base/text.hpp"

namespace lcsk::io::json {

// The result is safe inside a script element, and valid UTF-8 whatever `text` is.
inline std::string string(std::string_view text) {
    std::string quoted = "\"";
    for (const char character : valid_utf8(text)) {
        const auto code = static_cast<unsigned char>(character);
        const bool is_plain = code >= ' ' && std::string_view("\"\\<>&").find(character) == std::string_view::npos;
        quoted += is_plain ? std::string(1, character) : fmt::format("\\u{:04x}", code);
    }
    return quoted += '"';
}
// Thirteen significant digits, which tell one SNP in a mammal from none, or null for NaN.
inline std::string number(double value) {
    return std::isfinite(value) ? fmt::format("{:.13g}", value) : "null";
}

template <class Items, class Spell>
std::string array(const Items& items, Spell spell) {
    std::string text = "[";
    for (const auto& item : items) text.append(text.size() > 1 ? "," : "").append(spell(item));
    return text += ']';
}

// Appends `value` as this many base-64 digits, the highest first. The page reads numbers straight out of such a string.
inline void append_digits(std::string& text, std::uint32_t value, int digits) {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    while (digits-- > 0) text += alphabet[(value >> (6 * digits)) % 64];
}

}  // namespace lcsk::io::json
