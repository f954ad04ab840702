// Alignment with affine gap costs (Gotoh 1982) in a band of diagonals, an antidiagonal at a time.
//
// Cell (i, j) is the best score of i bases of A against j of B. It lies in step i + j, and the lanes of a step are
// every second diagonal, so that they depend only on the two steps before. The lanes are the same on every instruction
// set, and so is the result.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/core/buffer.hpp"

namespace lcsk::engine::ani {

using Score = std::int16_t;

// Near the log-odds of genomes that are 90% identical, so that the best alignment is close to the true one. A gap costs
// its opening, and the extension for every base.
inline constexpr Score match_gain = 2;
inline constexpr Score mismatch_cost = 4;
inline constexpr Score gap_opening = 6;
inline constexpr Score gap_extension = 2;

// A longer indel is the gain or loss of a piece, not a difference between homologous bases. An alignment ends wherever
// it would fall by more than such a gap costs, which about a hundred unrelated bases do too.
inline constexpr std::ptrdiff_t longest_indel = 60;
inline constexpr Score deepest_fall = gap_opening + longest_indel * gap_extension;

struct Band {
    static constexpr std::ptrdiff_t lane_multiple = 16;
    static constexpr std::ptrdiff_t most_lanes = 64;
    static constexpr std::ptrdiff_t window_steps = 16;
    static constexpr Score unreached = INT16_MIN / 2;
    // Enough for the lanes that lie outside the table.
    static constexpr std::ptrdiff_t padding = 2 * most_lanes;

    std::ptrdiff_t rows = 0;
    std::ptrdiff_t columns = 0;
    std::ptrdiff_t lanes = 0;
    std::ptrdiff_t origin_lane = 0;  // that of cell (0, 0)
    Buffer<Score> a_reversed;        // both are padded at each end with values that match nothing
    Buffer<Score> b;
    Buffer<Score> cells;  // from step -1 on

    Score base_a(std::ptrdiff_t i) const { return a_reversed[padding + rows - i]; }  // counted from 1
    Score base_b(std::ptrdiff_t j) const { return b[padding + j - 1]; }
    std::ptrdiff_t row_of(std::ptrdiff_t step, std::ptrdiff_t lane) const { return step / 2 + origin_lane - lane; }
    const Score* step_cells(std::ptrdiff_t step) const { return &cells[(step + 1) * lanes]; }

    Score at(std::ptrdiff_t i, std::ptrdiff_t j) const {
        const std::ptrdiff_t lane = (i + j) / 2 + origin_lane - i;
        return i < 0 || j < 0 || lane < 0 || lane >= lanes ? unreached : step_cells(i + j)[lane];
    }
};

struct BandOutcome {
    bool fell;  // a whole window of steps lay more than deepest_fall under the best, and the rest was not filled
    Score best;
    std::ptrdiff_t best_window;  // the first step of the first window that holds it
};

BandOutcome fill_band(Band& band);

}  // namespace lcsk::engine::ani
