// Tells what a file is. It is always read by its content; its name only helps to choose files.
#pragma once

#include <cstdint>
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

enum class FileKind : std::uint8_t { unknown, fasta, genbank, embl, gff, reads, genes, proteins };

// The parts of "x.FNA.gz" are "x" and ".fna". An unknown ending stays in the stem as well.
struct FileNameParts {
    std::string_view stem;
    std::string ending;
    FileKind kind = FileKind::unknown;
};

FileNameParts parts_of_name(std::string_view file_name);

// "x" for "x.fna.gz" and for "x.fa.txt".
std::string_view without_endings(std::string_view file_name);

// Whether the name ends as that of a sequence file does, before any ending of compression.
bool has_sequence_ending(std::string_view file_name);

}  // namespace lcsk::io
