// What a journal's frames hold. Finished pairs are sent between ranks and sorted in the same bytes.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/bytes.hpp"
#include "io/results/model.hpp"

namespace lcsk::io {

// The pairs x < y with x in the first range and y in the second, which starts and ends no earlier.
// Where both ranges are the same single number, the pair of that number with itself.
struct Rectangle {
    std::uint32_t first_begin = 0;
    std::uint32_t first_end = 0;
    std::uint32_t second_begin = 0;
    std::uint32_t second_end = 0;

    bool is_self_pair() const { return second_end - first_begin == 1; }
    bool lies_within(std::uint64_t size) const {
        return first_begin < first_end && second_begin < second_end && first_begin <= second_begin &&
               first_end <= second_end && second_end <= size;
    }
    bool operator==(const Rectangle&) const = default;
};

// Some finished pairs, and the rows of those among them that reach the job's thresholds.
struct Entry {
    std::vector<Rectangle> finished;
    std::string_view rows;  // End to end, as write_row leaves them.
};

std::string encode_entry(const Entry& entry);
// The rows point into `bytes`.
Entry decode_entry(std::string_view bytes);

// A pair's runs and blocks stay encoded here, since most readers only pass them on.
struct PackedRow {
    PairResult values;
    std::string_view chain;
};

void write_row(ByteWriter& writer, const PackedRow& row);
PackedRow read_row(ByteReader& reader);

// The result is empty where there are no runs and no blocks.
std::string encode_chain(std::span<const Run> runs, std::span<const Block> blocks);
// Replaces what the two vectors hold.
void decode_chain(std::string_view bytes, std::vector<Run>& runs, std::vector<Block>& blocks);

// A job as a journal describes it: all that its results file will hold except the pairs' rows.
struct Description {
    Overview overview;
    CoverageColumns coverage;
};

std::string encode_description(const Overview& overview, const CoverageColumns& coverage,
                               std::span<const RecordRow> records);

// The records can be many and are seldom wanted, so they are read only where `records` is given.
Description decode_description(std::string_view bytes, std::vector<RecordRow>* records = nullptr);

}  // namespace lcsk::io
