// Warns of sequences that were read without fault, but are probably not what the user meant to compare.
#pragma once

#include <span>

#include "io/input/formats.hpp"
#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

// Returns whether a file's records look like the reads of a sequencer, and not like the contigs of an assembly.
bool look_like_reads(std::span<const io::InputRecord> records, io::SequenceFormat format);

// `doubts` has an entry for each of the catalog's inputs.
void add_sequence_warnings(const Job& job, std::span<const InputWarning> doubts, Catalog& catalog);

}  // namespace lcsk::jobs
