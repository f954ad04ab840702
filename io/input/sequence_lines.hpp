// Reads the headers and sequence lines that the parsers of all formats have in common.
#pragma once

#include <cstdint>
#include <string_view>

#include "io/input/sequence_builder.hpp"
#include "io/input/text_reader.hpp"

namespace lcsk::io {

inline bool starts_comment(char character) {
    return character == ';' || character == '#';
}

// Skips blanks, empty lines, and lines that start with ';' or '#'. Returns false at the end.
bool skip_comments(TextReader& text);

// Begins a record named after the next word, which any of `name_ends` also ends, and skips the rest of the line.
// In GenBank and EMBL that rest describes nothing, so there the name alone is kept as the header.
void read_header(TextReader& text, SequenceBuilder& builder, std::string_view name_ends = "",
                 bool is_flat_file = false);

// Reads sequence lines up to the end or a '>', and returns true for the latter. That need not start a line, since `cat`
// joins a file without a last newline to the next.
bool read_sequence_lines(TextReader& text, SequenceBuilder& builder);

// Reads one line of symbols up to its newline, and returns its length without blanks. Each '-' is counted in `gaps`.
std::uint64_t read_sequence_line(TextReader& text, SequenceBuilder& builder, std::uint64_t* gaps = nullptr);

// Counts the characters that are not blanks.
std::size_t count_visible(std::string_view piece);

}  // namespace lcsk::io
