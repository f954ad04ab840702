// Tells from its first bytes what a file is.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lcsk/lcsk.hpp"

namespace lcsk::io {

inline constexpr std::string_view index_signature = "\x89lcsk-index\r\n\x1A\n";

enum class SequenceFormat { fasta, fastq, genbank, embl, gff, bare };

// The next three give a reason to refuse the file, if there is one: what it looks like, and what to do.

// `head` is the first bytes after decompression.
std::optional<std::string> why_not_text(std::string_view head);
// `head` is the text from the first line that is not blank.
std::optional<std::string> why_not_known_format(std::string_view head);
// `head` is the start of text without a header, which is the easiest to misread.
std::optional<std::string> why_not_bare_sequence(std::string_view head, Alphabet alphabet);

// `head` is the text from a comment above the first record. In GFF, such comments have a meaning.
bool starts_like_gff(std::string_view head);
// `head` is the text from the first line that is neither blank nor a comment.
SequenceFormat format_of(std::string_view head);

// Tells EMBL from a table whose first heading is "ID".
bool has_embl_lines(std::string_view head);

}  // namespace lcsk::io
