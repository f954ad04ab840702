// Finds a column's score among the thresholds in O(1) in practice, by starting where the last search in the same block
// of columns ended.
#pragma once

#include <bit>

#include "engine/sweep/thresholds.hpp"

namespace lcsk::engine {

class ScoreGuesses {
public:
    // A block holds two to four thresholds, if they are `spacing` columns apart.
    ScoreGuesses(const Thresholds& thresholds, std::size_t columns, double spacing)
        : block_bits_(std::clamp<unsigned>(std::bit_width(static_cast<std::uint64_t>(4 * spacing)), 5, 11) - 1),
          guesses_((columns >> block_bits_) + 1, 0) {
        for (std::size_t score = 1; score <= thresholds.top(); ++score) {
            const std::size_t next_block = (thresholds[score] >> block_bits_) + 1;
            if (next_block < guesses_.size()) guesses_[next_block] = static_cast<Position>(score);
        }
    }

    // For `lcsk`, whose answer is nearly always among the eight scores from the guess on.
    std::size_t score_at(const Thresholds& thresholds, Position column) {
        // The highest thresholds move too fast for a guess, and all the columns among and past them share one block.
        const std::size_t near_top = minus_or_zero(thresholds.top(), 7);
        Position& guess = guesses_[std::min(column, thresholds[near_top]) >> block_bits_];
        const std::size_t is_near_top = thresholds[near_top] <= column;
        std::size_t score = guess ^ ((guess ^ near_top) & -is_near_top);
        if (thresholds[score] <= column && column < thresholds[score + 8]) [[likely]] {
            score += thresholds[score + 4] <= column ? 4 : 0;
            score += thresholds[score + 2] <= column ? 2 : 0;
            score += thresholds[score + 1] <= column ? 1 : 0;
        } else {
            score = thresholds.score_near(column, score);
        }
        guess = static_cast<Position>(minus_or_zero(std::min(score, near_top), 3));
        return score;
    }

    // For `lcsk+`, where one match passes k scores.
    std::size_t plus_score_at(const Thresholds& thresholds, Position column) {
        Position& guess = guesses_[column >> block_bits_];
        const std::size_t score =
            column >= thresholds[thresholds.top()] ? thresholds.top() : thresholds.score_near(column, guess);
        guess = static_cast<Position>(minus_or_zero(score, 3));
        return score;
    }

private:
    unsigned block_bits_;
    Buffer<Position> guesses_;
};

}  // namespace lcsk::engine
