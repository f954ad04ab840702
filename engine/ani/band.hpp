// Alignment with affine gap costs (Gotoh 1982) from a corner, in a band of 32 or 64 diagonals, an antidiagonal at a
// time.
//
// Cell (i, j) is the best score of i bases of A against j of B. It lies in step i + j, and the lanes of a step are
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

    static constexpr Offset narrow_lanes = 16;
    static constexpr Offset wide_lanes = 32;
    static constexpr Offset steps_between_checks = 16;
    static constexpr Offset most_steps = 1024;
    static constexpr int corner_score = 8;
    static constexpr int highest_score = INT8_MAX - steps_between_checks;

    struct Cell {
        Offset i = 0;
        Offset j = 0;
    };

    struct Limits {
        bool wide;
        int deepest_drop;     // At most 130.
        int most_mismatches;  // The band is left where a window of so few follows its best cell.
    };

    enum class Next : std::uint8_t {
        end,
        diagonal,  // The alignment can go on without the band, or the band has no more room.
        wide_band
    };

    struct Outcome {
        Cell best;
        Next next;
    };

    Band();

    // Fills the band from the ranges' beginnings. A match may gain at most 2.
    Outcome fill(PairReader& pair, Range in_a, Range in_b, const Scoring& given, Limits limits);
    // The segments from the corner to a cell, the last one first, in the corner's coordinates.
    void trace(Cell cell, std::vector<Segment>& segments) const;

    static constexpr Offset padding = 2 * wide_lanes;
    static constexpr Offset most_bases = most_steps / 2 + padding;
    // An unknown base, or one outside the ranges.
    static constexpr std::uint8_t no_base = 0x80;

    Scoring scoring{};
    Offset lanes = 0;
    // Base i of A is stored times four, so that its OR with base j of B picks their score.
    alignas(64) std::array<Score, 16> pair_scores{};
    alignas(64) std::array<std::uint8_t, most_bases + padding> a_backward{};
    alignas(64) std::array<std::uint8_t, padding + most_bases> b_forward{};
    alignas(64) std::array<Score, (most_steps + 1) * wide_lanes> cells;
};

}  // namespace lcsk::engine::ani
