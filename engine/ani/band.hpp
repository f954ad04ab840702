// Alignment with affine gap costs (Gotoh 1982) from a corner, in a band of 64 diagonals, an antidiagonal at a time.
//
// Cell (i, j) is the best score of i bases of A against j of B. It lies in step i + j, and the 32 lanes of a step are
// every second diagonal, so that they depend only on the two steps before. A cell is one byte: the band stops before a
// score can overflow, and the caller starts it again from the best cell, which also centres it on the alignment. The
// lanes are the same on every instruction set, and so is the result.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/ani/alignment.hpp"
#include "engine/ani/pair_reader.hpp"

namespace lcsk::engine::ani {

class Band {
public:
    using Score = std::int8_t;

    static constexpr Offset lanes = 32;
    static constexpr Offset steps_between_checks = 16;
    static constexpr Offset most_steps = 1024;
    static constexpr int corner_score = 8;
    static constexpr int highest_score = INT8_MAX - steps_between_checks;

    struct Cell {
        Offset i = 0;
        Offset j = 0;
    };

    struct Outcome {
        Cell best;
        bool goes_on = false;  // The band stopped because the alignment can go on without it, or for want of room.
    };

    // A match may gain at most 2, and the deepest fall be at most 130.
    explicit Band(const Scoring& given);

    // Fills the band from the ranges' beginnings, until the score falls too far or a window of few mismatches follows.
    Outcome fill(PairReader& pair, Range in_a, Range in_b, int deepest_fall);
    // The segments from the corner to a cell, the last one first. They count from the corner.
    void trace(Cell cell, std::vector<Segment>& segments) const;

    static constexpr Offset padding = 2 * lanes;
    static constexpr Offset most_bases = most_steps / 2 + padding;
    // It stands for an unknown base, or one outside the ranges.
    static constexpr std::uint8_t no_base = 0x80;

    Scoring scoring;
    // Base i of A is stored complemented and times four, so that its OR with base j of B picks their score.
    alignas(64) std::array<Score, 16> pair_scores{};
    alignas(64) std::array<std::uint8_t, most_bases + padding> a_backward{};
    alignas(64) std::array<std::uint8_t, padding + most_bases> b_forward{};
    alignas(64) std::array<Score, (most_steps + 1) * lanes> cells;
};

}  // namespace lcsk::engine::ani
