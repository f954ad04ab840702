// Telling what a file is: from its first bytes, and from its name.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lcsk/lcsk.hpp"

namespace lcsk::io {

enum class SequenceFormat { fasta, fastq, genbank, bare };

// Each complaint says what the file looks like, and what to do.

// For the first bytes after decompression, where they are not text.
std::optional<std::string> complaint_about_binary(std::string_view head);
// For the text from the first line that is not blank, where it is another format than ours.
std::optional<std::string> complaint_about_text(std::string_view head);
// For text with no header, which is the easiest to misread, where it does not look like a sequence.
std::optional<std::string> complaint_about_bare(std::string_view head, Alphabet alphabet);

// For the text from the first line that is neither blank nor a comment.
SequenceFormat format_of(std::string_view head);

// "x" for "x.fna.gz".
std::string_view without_endings(std::string_view file_name);
// Whether the name ends as sequence files do and others do not, before any ending of compression.
bool has_sequence_ending(std::string_view file_name);

}  // namespace lcsk::io
