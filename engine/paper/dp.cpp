// `dp` (section 2): recurrence (1), a row at a time, with each row's matches read from its match list.
//
//     M(i, j) = M(i - k, j - k) + 1               where the k-strings that end at i and j are equal,
//               max(M(i - 1, j), M(i, j - 1))     elsewhere.
//
// Invariant: M(i, j) is the LCSk of the first i symbols of A and the first j of B. The last k + 1 rows are kept.
// Cost: O(nm) time whatever k is, and O(km) words.
//
// Departures: rows never fall, so between two matches M(i, j - 1) can be replaced by the value at the last match, and
// the cells no longer wait for each other. The chain comes from step_rows.hpp rather than from a whole table.

#include <algorithm>
#include <limits>

#include "engine/paper/step_rows.hpp"

namespace lcsk::engine::paper {
namespace {

// Scores are signed, as every processor can take the larger of signed integers a vector at a time. Cells hold M less
// 2^31.
using Score = std::int32_t;
constexpr Score zero = std::numeric_limits<Score>::min();

void fill_row(std::span<Score> row, const Score* above, const Score* k_above, std::span<const Position> matches,
              std::size_t k) {
    std::size_t column = 0;
    const auto fill_up_to = [&](std::size_t end, Score left) {
        for (; column < end; ++column) row[column] = std::max(above[column], left);
    };
    Score at_last_match = zero;
    for (const Position start : matches) {
        if (start + k >= row.size()) break;
        fill_up_to(start + k, at_last_match);
        at_last_match = k_above[start] + 1;
    }
    fill_up_to(row.size(), at_last_match);
}

void unpack(std::span<const Word> steps, std::span<Score> row) {
    row[0] = zero;
    for (std::size_t column = 1; column < row.size(); ++column) {
        row[column] = row[column - 1] + (has_bit(steps, column - 1) ? 1 : 0);
    }
}

void pack(std::span<const Score> row, std::span<Word> steps) {
    for (std::size_t word = 0; word < steps.size(); ++word) {
        const Score* cells = &row[word * StepRows::word_bits];
        Word bits = 0;
        if (cells[0] != cells[StepRows::word_bits]) {
            for (std::size_t bit = StepRows::word_bits; bit-- > 0;) bits = 2 * bits + (cells[bit + 1] - cells[bit]);
        }
        steps[word] = bits;
    }
}

Solution solve_dp(const Problem& problem, const MatchLists& lists) {
    const std::size_t k = problem.k;
    Buffer<Score> cells;
    return solve_by_steps(problem, [&](StepRows& steps, std::size_t first, std::size_t last) {
        const std::size_t width = steps.words() * StepRows::word_bits + 1;
        cells.resize((k + 1) * width);
        const auto row = [&](std::size_t i) { return std::span(&cells[i % (k + 1) * width], width); };
        for (std::size_t i = first + 1 - k; i <= first; ++i) {
            problem.stop.check();
            unpack(steps[i], row(i));
        }
        for (std::size_t i = first + 1; i <= last; ++i) {
            problem.stop.check();
            fill_row(row(i), row(i - 1).data(), row(i - k).data(), lists.of_row(i - k), k);
            if (last - i < steps.row_count()) pack(row(i), steps[i]);
        }
    });
}

double dp_bytes(const ProblemSize& size) {
    return sizeof(Score) * (size.k + 1) * (size.columns + StepRows::word_bits) + step_row_bytes(size);
}

double dp_seconds(const ProblemSize& size, double matches) {
    return (4e-10 * size.cells() + 6e-9 * matches) * step_row_passes(size);
}

}  // namespace

const Solver dp{solve_dp, dp_bytes, dp_seconds};

}  // namespace lcsk::engine::paper
