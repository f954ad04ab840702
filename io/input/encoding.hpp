// Character encodings: all text becomes UTF-8.
#pragma once

#include <string>
#include <string_view>

#include "io/input/stream.hpp"

namespace lcsk::io {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

// Converts UTF-16 and UTF-32, with or without a byte-order mark, and drops the mark. Anything else passes as it is.
Stream as_utf8(Stream stream);

// The text itself where it is UTF-8, and otherwise read as Windows-1252, which Latin-1 is part of.
std::string valid_utf8(std::string_view text);

// The bytes of the blank that `text` starts with, or 0: ASCII's, and those that word processors and web pages leave.
std::size_t leading_blank_bytes(std::string_view text);

// Without blanks at either end.
std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);

// For quoting in a message: valid UTF-8 of bounded length, with control characters spelled out.
std::string printable(std::string_view text);

}  // namespace lcsk::io
