// Rows of the table M as bit vectors, the paper's THRESH_bin (section 4), and the chain that is read off them.
// Bit j of row i is M(i, j + 1) - M(i, j), where M(i, j) is the LCSk of the first i symbols of A and the first j of B.
//
// Departures: the paper keeps all rows for the extraction, and here they are recomputed from checkpoints. Its
// extraction also goes k rows up from wherever it stands, which makes k-strings overlap: with k = 2, ACAAC and CACAA
// give CA, AA. A step must first be followed up to the row in which it appeared, since that is where its match ends.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "engine/core/k_strings.hpp"
#include "engine/paper/algorithms.hpp"

namespace lcsk::engine::paper {

// A ring of the latest rows. All start as zeros, as rows 0 to k - 1 are.
class StepRows {
public:
    static constexpr std::size_t word_bits = 64;

    StepRows(std::size_t row_count, std::size_t columns)
        : row_count_(row_count), words_(divide_up(columns, word_bits)), bits_(row_count * words_, 0) {}

    std::size_t row_count() const { return row_count_; }
    std::size_t words() const { return words_; }
    std::span<Word> operator[](std::size_t row) { return {bits_.data() + row % row_count_ * words_, words_}; }
    std::span<const Word> operator[](std::size_t row) const {
        return {bits_.data() + row % row_count_ * words_, words_};
    }

private:
    std::size_t row_count_;
    std::size_t words_;
    Buffer<Word> bits_;
};

inline void set_bit(std::span<Word> bits, std::size_t index) {
    bits[index / StepRows::word_bits] |= Word{1} << index % StepRows::word_bits;
}

// Given the k rows up to `first`, which is at least k - 1, leaves in the ring the rows up to `last`. The ring has more
// than k rows, and may be narrower than B.
using FillRows = std::function<void(StepRows& rows, std::size_t first, std::size_t last)>;

Solution solve_by_steps(const Problem& problem, const FillRows& fill);
double step_row_bytes(const ProblemSize& size);
// How many times over the table is computed.
double step_row_passes(const ProblemSize& size);

}  // namespace lcsk::engine::paper
