// The pieces of JSON that the page's data is made of.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lcsk::io::json {

// The result is safe inside a script element, and valid UTF-8 whatever `text` is.
std::string string(std::string_view text);
// Thirteen significant digits, which tell one SNP in a mammal from none, or null for NaN.
std::string number(double value);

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
