// The state that the bit-parallel kernels carry down the table: its last k rows, one bit a cell.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/core/k_strings.hpp"

namespace lcsk::engine {

// The cell after `row` symbols of A and `column` of B, with a score there.
struct ScoredCell {
    std::size_t row;
    std::size_t column;
    std::int64_t score;
};

// Only a range of columns is kept, in whole words. Bit j of a row is the parity of M(row, first_column() + j + 1) less
// the base score. Every cell left of the range is taken to hold the base score, and every cell right of it the score
// of its row's last. That is the table of a subset of the matches, for which the recurrence holds just as well; so the
// kernels must leave out the matches that start left of the range.
class LastRows {
public:
    // Makes the rows above the first match.
    explicit LastRows(std::size_t k) : k_(k), row_(k - 1) {}

    std::size_t k() const { return k_; }
    // The number of the newest row.
    std::size_t row() const { return row_; }
    std::size_t first_column() const { return 64 * first_word_; }
    std::size_t end_column() const { return 64 * (first_word_ + words_); }
    std::size_t words() const { return words_; }
    std::int64_t base_score() const { return base_score_; }

    // The oldest row has index 0, and the newest k - 1.
    Word* bits(std::size_t index) { return bits_.data() + index * words_; }
    const Word* bits(std::size_t index) const { return bits_.data() + index * words_; }
    // A kernel calls this when it has replaced the rows.
    void advance(std::size_t rows) { row_ += rows; }

    // A score of the newest row.
    std::int64_t score_at(std::size_t column) const { return score_in(k_ - 1, column); }

    // The same rows over just the columns that a chain can use in the next `rows` rows and still reach the
    // target's score by the target. Returns nothing if no chain can.
    std::optional<LastRows> narrowed(const ScoredCell& target, std::size_t rows) const;

private:
    std::int64_t score_in(std::size_t index, std::size_t column) const;
    std::optional<std::size_t> first_word_reaching(std::int64_t score) const;

    std::size_t k_;
    std::size_t row_;
    std::size_t first_word_ = 0;
    std::size_t words_ = 0;
    std::int64_t base_score_ = 0;
    Buffer<Word> bits_;
};

}  // namespace lcsk::engine
