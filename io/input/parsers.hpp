// The sequence formats. Each parser starts at the first line that is neither blank nor a comment, and reads to the end.
#pragma once

#include "io/input/sequence_builder.hpp"
#include "io/input/text_reader.hpp"

namespace lcsk::io {

void parse_fasta(TextReader& text, SequenceBuilder& builder);
void parse_bare(TextReader& text, SequenceBuilder& builder);
void parse_fastq(TextReader& text, SequenceBuilder& builder);
void parse_genbank(TextReader& text, SequenceBuilder& builder);

// Skips blanks, empty lines, and lines that start with ';' or '#'. Returns false at the end.
bool skip_comments(TextReader& text);

}  // namespace lcsk::io
