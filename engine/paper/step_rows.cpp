#include "engine/paper/step_rows.hpp"

#include <algorithm>
#include <bit>

#include "engine/core/checkpoints.hpp"

namespace lcsk::engine::paper {
namespace {

constexpr std::size_t word_bits = StepRows::word_bits;

std::size_t block_rows(std::size_t k) {
    return std::max<std::size_t>(256, 4 * k);
}

// The column of the last step among the first `columns`, counted from 1, or 0 if there is none.
std::size_t last_step(std::span<const Word> bits, std::size_t columns) {
    while (columns > 0) {
        const std::size_t unused = (word_bits - columns % word_bits) % word_bits;
        const Word word = bits[(columns - 1) / word_bits] << unused;
        if (word != 0) return columns - std::countl_zero(word);
        columns -= word_bits - unused;
    }
    return 0;
}

// Only the columns up to the traceback's are recomputed, as nothing to their right bears on them.
class Traceback {
public:
    Traceback(const Problem& problem, const FillRows& fill)
        : fill_(fill), k_(problem.k), row_(problem.a.size()), column_(problem.b.size()) {}

    StepRows advance(const StepRows& state, std::size_t first, std::size_t last) const {
        return compute(state, first, last, k_ + 1);
    }

    void trace(const StepRows& state, std::size_t first, std::size_t last) {
        const StepRows rows = compute(state, first, last, last - first + k_);
        while (row_ > first) {
            column_ = last_step(rows[row_], column_);
            if (finished()) return;
            while (row_ > first && has_bit(rows[row_ - 1], column_ - 1)) --row_;
            if (row_ == first) return;
            row_ -= k_;
            column_ -= k_;
            chain_.push_back({static_cast<Position>(row_), static_cast<Position>(column_), static_cast<Position>(k_)});
        }
    }

    bool finished() const { return column_ == 0; }

    Solution take_solution() {
        std::ranges::reverse(chain_);
        return {std::ssize(chain_), std::move(chain_)};
    }

private:
    StepRows compute(const StepRows& state, std::size_t first, std::size_t last, std::size_t row_count) const {
        StepRows rows(row_count, column_);
        for (std::size_t row = first + 1 - k_; row <= first; ++row) {
            std::copy_n(state[row].begin(), rows.words(), rows[row].begin());
        }
        fill_(rows, first, last);
        return rows;
    }

    const FillRows& fill_;
    std::size_t k_;
    std::size_t row_;
    std::size_t column_;
    std::vector<Match> chain_;
};

}  // namespace

Solution solve_by_steps(const Problem& problem, const FillRows& fill) {
    const std::size_t k = problem.k;
    StepRows rows(k + 1, problem.b.size());
    if (problem.want_chain) {
        Traceback traceback(problem, fill);
        trace_by_checkpoints(traceback, rows, k - 1, problem.a.size(), block_rows(k));
        return traceback.take_solution();
    }
    fill(rows, k - 1, problem.a.size());
    Solution solution;
    for (const Word word : rows[problem.a.size()]) solution.score += std::popcount(word);
    return solution;
}

double step_row_bytes(const ProblemSize& size) {
    double rows = size.k + 1;
    if (size.want_chain) {
        const auto block = static_cast<double>(block_rows(static_cast<std::size_t>(size.k)));
        rows += (size.k + 1) * checkpoint_count(size.rows, block) + std::min(block, size.rows) + size.k;
    }
    return rows * (size.columns + word_bits) / 8;
}

// Each level of checkpoints recomputes what lies left of the chain, about half of the table.
double step_row_passes(const ProblemSize& size) {
    if (!size.want_chain) return 1;
    const auto block = static_cast<double>(block_rows(static_cast<std::size_t>(size.k)));
    return 1 + checkpoint_count(size.rows, block) / (checkpoints_per_level - 1) / 2;
}

}  // namespace lcsk::engine::paper
