// A block of rows in the form that the lane kernel works on, and the vector code that moves it along the columns.
#pragma once

#include <cstdint>

#include "engine/bit_parallel/last_rows.hpp"

namespace lcsk::engine {

// Every bit of a vector is a lane. Lane l owns `strip_rows` consecutive rows, and is bit l / w of word l % w in a
// vector of w words. At step t it is at column t - l.
struct LaneBlock {
    std::size_t k;
    std::size_t planes;  // bits in a symbol
    std::size_t strip_rows;

    // There is a vector for each plane of each row of the strips, from k - 1 rows above them.
    Buffer<Word> symbols;
    // There is a vector for each row of the strips. It marks the lanes in which no k-string ends there.
    Buffer<Word> excluded_rows;
    bool has_excluded_rows = false;

    // Each step leaves these state_vectors() vectors to the next. At first they are all zero.
    Buffer<Word> state;

    std::size_t state_vectors() const { return 2 * (k + 1) * (k + strip_rows) + planes + 1; }
};

// The input of 64 steps. Bit j belongs to the first lane's column in step j.
struct LaneInput {
    static constexpr std::size_t most_k = 8;
    static constexpr std::size_t most_planes = 8;

    // In: the k rows above the block. Out: the block's last k rows, one vector's width further left.
    Word parities[most_k];
    Word symbols[most_planes];
    Word excluded_columns;  // no k-string ends there
};

// The bits in a vector of the instruction set in use.
std::size_t lane_count();

bool lanes_can_do(std::size_t k, std::size_t planes);

// Takes steps [64 * group, 64 * group + 64). Without `any_excluded`, excluded rows and columns are not looked at.
void step_lanes(LaneBlock& block, std::size_t group, bool any_excluded, LaneInput& input);

}  // namespace lcsk::engine
