// Parses the sequence formats. Each parser starts at the first line that is not blank, and reads to the end.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/input/sequence_builder.hpp"
#include "io/input/text_reader.hpp"

namespace lcsk::io {

// The comments at the top of the file must have been skipped for these.
void parse_fasta(TextReader& text, SequenceBuilder& builder);
void parse_bare(TextReader& text, SequenceBuilder& builder);
void parse_fastq(TextReader& text, SequenceBuilder& builder);
void parse_genbank(TextReader& text, SequenceBuilder& builder);
void parse_embl(TextReader& text, SequenceBuilder& builder);

// This one finishes the builder itself, since it checks the finished records against the annotation.
std::vector<InputRecord> parse_gff(TextReader& text, SequenceBuilder& builder);

// The last position that the annotation gives for each sequence is kept under the sequence's name.
using SequenceEnds = std::map<std::string, std::uint64_t>;

// Moves to the first sequence of a GFF file. Returns nothing where there is none.
std::optional<SequenceEnds> skip_gff_annotation(TextReader& text);

}  // namespace lcsk::io
