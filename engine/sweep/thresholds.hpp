// What all forms of `sweep` keep of a row: for each score, the leftmost column by which a chain has reached it.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/core/sequence.hpp"

namespace lcsk::engine {

class Thresholds {
public:
    static constexpr Position unreached = UINT32_MAX;
    // Scores up to this far above the top may be read, and are `unreached`.
    static constexpr std::size_t padding = 16;

    // Room for `expected_top` is set aside, and touched only as it is used.
    explicit Thresholds(std::size_t expected_top) {
        columns_.reserve(expected_top + 2 * padding);
        columns_.assign(padding + 1, unreached);
        columns_[0] = 0;
    }

    // The highest score reached.
    std::size_t top() const { return top_; }
    Position operator[](std::size_t score) const { return columns_[score]; }
    Position& operator[](std::size_t score) { return columns_[score]; }

    // The caller then sets every new score's column.
    void raise_top(std::size_t score) {
        if (score <= top_) return;
        columns_.resize(score + padding + 1, unreached);
        top_ = score;
    }

    // The next searches are likely to end at this score, or a little above it.
    void expect_near(std::size_t score) { expected_ = minus_or_zero(std::min(score, top_), 2); }

    // The highest score reached by `column`, which is known to lie in [low, low + count).
    std::size_t score_among(Position column, std::size_t low, std::size_t count) const {
        const Position* first = &columns_[low];
        for (; count > 1; count -= count / 2) first += first[count / 2] <= column ? count / 2 : 0;
        return first - columns_.data();
    }

    // Does the same where nothing is known. Related sequences mostly ask near the expected score or the top. Elsewhere
    // a search of a long array would miss the cache at every step, so it starts where the last one in that block of
    // columns ended.
    std::size_t score_at(Position column) {
        const Position low = columns_[expected_];
        if (column - low < columns_[expected_ + padding] - low) return score_among(column, expected_, padding);
        if (top_ < 512) return score_among(column, 0, top_ + 1);
        if (columns_[top_ - 8] <= column) return score_among(column, top_ - 8, 9);
        if (top_ < 16'384) return score_among(column, 0, top_ + 1);
        const std::size_t block = column >> 10;
        if (block >= guesses_.size()) guesses_.resize(block + 1, static_cast<Position>(top_));
        return guesses_[block] = static_cast<Position>(score_near(column, guesses_[block]));
    }

    // Does the same where the answer is likely to be near `guess`, which is at most the top.
    std::size_t score_near(Position column, std::size_t guess) const {
        std::size_t low = guess;
        std::size_t reach = 8;
        for (; columns_[low] > column; reach *= 4) low -= std::min(low, reach);
        for (; low + reach <= top_ && columns_[low + reach] <= column; reach *= 4) low += reach;
        return score_among(column, low, std::min(reach, top_ + 1 - low));
    }

private:
    Buffer<Position> columns_;
    Buffer<Position> guesses_;
    std::size_t top_ = 0;
    std::size_t expected_ = 0;
};

}  // namespace lcsk::engine
