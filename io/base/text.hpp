// Small functions on UTF-8 text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::io {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

// UTF-8 stays as it is, and anything else is read as Windows-1252.
std::string valid_utf8(std::string_view text);

// Linux stores an accented letter as one character (NFC), and macOS as a letter and a mark (NFD).
enum class Accents : std::uint8_t { joined, separate };
// The result is valid UTF-8.
std::string with_accents(std::string_view text, Accents form = Accents::joined);

// The size of the blank that `text` starts with, or 0. The blanks of word processors and web pages count too.
std::size_t leading_blank_bytes(std::string_view text);
std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);  // ASCII only.
bool is_digits(std::string_view text);          // False for an empty text.
// `words` are separated by single spaces.
bool is_one_of(std::string_view word, std::string_view words);
std::string replaced(std::string text, std::string_view from, std::string_view to);
// Splits at spaces and tabs.
std::vector<std::string_view> words_of(std::string_view line);
// Removes the first line from `text`, and returns it without its newline.
std::string_view take_line(std::string_view& text);

// Text fit to quote in a message: valid UTF-8 of bounded length, with control characters spelled out.
std::string printable(std::string_view text);

}  // namespace lcsk::io
