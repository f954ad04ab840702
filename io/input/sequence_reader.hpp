// Reads encoded sequences from a file in any accepted format and compression.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/sequence.hpp"
#include "io/input/formats.hpp"
#include "io/input/input_file.hpp"
#include "io/input/record.hpp"

namespace lcsk::io {

inline constexpr std::size_t max_name_bytes = 4096;
inline constexpr std::size_t max_records = 20'000'000;
inline constexpr std::uint64_t max_text_bytes_without_symbols = std::uint64_t{256} << 20;

struct ReadOptions {
    Alphabet alphabet = Alphabet::dna;
    bool split_records = false;  // Each record is a sequence, and not the file as a whole.
    std::uint64_t max_length = engine::max_sequence_length;
    std::uint64_t memory_bytes = UINT64_MAX;  // A file whose reading would hold more is refused.
    std::uint64_t known_length = 0;           // Set where the file was read before.
    // Told what the reader is about to hold, whenever that has grown by a mebibyte. May wait for memory.
    std::function<void(std::uint64_t bytes)> on_growth = {};
    std::function<void(SequenceFormat format)> on_format = {};
};

using SequenceSink = std::function<void(engine::Sequence&& sequence)>;

// Hands each sequence to `sink` in the file's order, and returns the records; one without a header has no name.
// Throws InputError, perhaps after some sequences were handed over, and engine::Stopped.
std::vector<InputRecord> read_sequences(InputFile& file, const ReadOptions& options, const SequenceSink& sink);

// Does the same for at least one record in memory, under the rules of a file's sequence lines. Messages call it `name`.
std::vector<InputRecord> read_held(const HeldRecords& records, const std::string& name, const ReadOptions& options,
                                   const SequenceSink& sink);

// In plain FASTA: the offsets of the lines that start with '>' in [begin, end), and then where the last of those
// records ends. Empty if there is none.
std::vector<std::uint64_t> find_fasta_records(InputFile& file, std::uint64_t begin, std::uint64_t end);

// One record between two such offsets. Stops short at anything unusual, such as a comment, so check the digest.
engine::Sequence read_fasta_record(std::string_view text, Alphabet alphabet);

// False where the content is plainly something else. A damaged file may hold sequences.
bool may_hold_sequences(InputFile& file, Alphabet alphabet);

}  // namespace lcsk::io
