// What a file's name says about it. A file is always read by its content; its name only helps to choose files.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lcsk::io {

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
