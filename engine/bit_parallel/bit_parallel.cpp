// The table is filled downwards in blocks. Before each, the frontier is cut to the columns from which the floor can
// still be reached, so similar sequences fill a narrow band and a hopeless strand ends early. No optimal chain is cut.
//
// For the chain, frontiers are kept at a few rows on the way down. Each span between two of them is then filled again,
// last first, towards the cell at which the chain leaves it. Its score there is known, so few columns are live; the
// span is split likewise until it is small enough to be held whole and walked back.

#include "engine/bit_parallel/bit_parallel.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/bit_parallel/lane_kernel.hpp"
#include "engine/bit_parallel/word_kernel.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t whole_table_words = std::size_t{1} << 18;

// How many spans one is split into. Their frontiers take about 32 bytes a column, unless k is large.
std::size_t most_spans(std::size_t k) {
    return std::clamp<std::size_t>(256 / k, 2, 32);
}

class BitParallel {
public:
    BitParallel(const Problem& problem, const MatchLists& lists, std::size_t threads)
        : problem_(problem), k_(problem.k), threads_(threads), words_(problem, lists) {}

    Solution solve() {
        Cell target{problem_.a.size(), problem_.b.size(), problem_.floor};
        Frontier frontier(k_);
        std::vector<Frontier> kept;
        if (!descend(frontier, target, problem_.want_chain ? &kept : nullptr)) return {};
        target.score = frontier.score_at(target.column);
        Solution solution{target.score, {}};
        if (target.score < problem_.floor) return solution;
        trace_spans(kept, target, solution.chain);
        std::reverse(solution.chain.begin(), solution.chain.end());
        return solution;
    }

private:
    // Brings the frontier to the target's row, keeping copies on the way if asked. False if the score is out of reach.
    bool descend(Frontier& frontier, const Cell& target, std::vector<Frontier>* kept) {
        const std::size_t span = kept == nullptr ? target.row : span_rows(target.row - frontier.row());
        while (frontier.row() < target.row) {
            if (kept != nullptr) kept->push_back(frontier);
            const std::size_t end_row = std::min(target.row, frontier.row() + span);
            while (frontier.row() < end_row) {
                if (!fill_block(frontier, target, end_row - frontier.row())) return false;
            }
        }
        return true;
    }

    // Whole blocks for the lane kernel where the rows are many.
    std::size_t span_rows(std::size_t rows) const {
        std::size_t least = std::max<std::size_t>(rows / 8, 1);
        for (const std::size_t size : {1024, 16384}) least = rows > 2 * size ? size : least;
        return (rows / most_spans(k_) / least + 1) * least;
    }

    bool fill_block(Frontier& frontier, const Cell& target, std::size_t most_rows) {
        std::size_t rows = std::min(most_rows, std::max<std::size_t>(256, 4 * k_));
        std::optional<Frontier> fit = frontier.fitted(target, rows);
        if (!fit) return false;
        const LaneKernel::Shape shape =
            LaneKernel::choose_shape(k_, problem_.a.alphabet(), lane_count(), most_rows, 64 * fit->words(), threads_);
        if (shape.blocks == 0) {
            frontier = std::move(*fit);
            words_.advance(frontier, rows);
            return true;
        }
        if (!lanes_) lanes_.emplace(problem_);
        frontier = frontier.fitted(target, shape.rows()).value();
        lanes_->advance(frontier, shape);
        return true;
    }

    // Adds the k-strings of a chain to `target`, last first, and moves the target back to the first frontier.
    void trace_spans(std::vector<Frontier>& kept, Cell& target, std::vector<Match>& chain) {
        for (; !kept.empty() && target.score > 0; kept.pop_back()) {
            Frontier& start = kept.back();
            if (target.row <= start.row()) continue;
            const std::size_t rows = target.row - start.row();
            const Frontier fit = start.fitted(target, rows).value();
            if (rows <= k_ || rows * fit.words() <= whole_table_words) {
                walk_back(fit, target, chain);
                continue;
            }
            std::vector<Frontier> inner;
            if (!descend(start, target, &inner)) throw std::logic_error("bit-parallel lost its chain");
            trace_spans(inner, target, chain);
        }
    }

    // A cell whose neighbours above and to the left both differ from it is the end of a match.
    void walk_back(const Frontier& top, Cell& cell, std::vector<Match>& chain) {
        const Buffer<Word> table = words_.table(top, cell.row - top.row());
        const auto parity = [&](std::size_t row, std::size_t column) -> Word {
            if (column == top.first_column()) return 0;
            const std::size_t bit = column - top.first_column() - 1;
            return table[(row + k_ - 1 - top.row()) * top.words() + bit / 64] >> bit % 64 & 1;
        };
        cell.column = std::min(cell.column, top.end_column());
        while (cell.row > top.row() && cell.score > 0) {
            const Word here = parity(cell.row, cell.column);
            if (parity(cell.row - 1, cell.column) == here) {
                --cell.row;
            } else if (parity(cell.row, cell.column - 1) == here) {
                --cell.column;
            } else {
                cell = {cell.row - k_, cell.column - k_, cell.score - 1};
                chain.push_back(
                    {static_cast<Position>(cell.row), static_cast<Position>(cell.column), static_cast<Position>(k_)});
            }
        }
    }

    const Problem& problem_;
    std::size_t k_;
    std::size_t threads_;
    WordKernel words_;
    std::optional<LaneKernel> lanes_;
};

}  // namespace

Solution solve_bit_parallel(const Problem& problem, const MatchLists& lists, std::size_t threads) {
    return BitParallel(problem, lists, threads).solve();
}

std::uint64_t bit_parallel_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t k = std::min({options.k, length_a, length_b}) + 1;
    std::uint64_t frontiers = 4;
    if (options.chains) {
        for (std::uint64_t rows = length_a; rows > k; rows /= std::min<std::size_t>(most_spans(k), 8)) {
            frontiers += most_spans(k);
        }
    }
    const std::uint64_t table = options.chains ? 8 * std::min(whole_table_words, length_a * (length_b / 64 + 2)) : 0;
    const std::uint64_t chain = options.chains ? 2 * sizeof(Match) * (std::min(length_a, length_b) / options.k) : 0;
    const std::uint64_t masks = 20 * length_b + length_a;
    return frontiers * k * (length_b / 8 + 16) + table + chain + masks;
}

double bit_parallel_cost(const Options& options, std::size_t rows, std::size_t columns, std::size_t width,
                         std::size_t lanes, std::size_t threads) {
    const double nanoseconds_to_seconds = (options.chains ? 2 : 1) * 1e-9;
    const LaneKernel::Shape shape = LaneKernel::choose_shape(options.k, options.alphabet, lanes, rows, width, threads);
    if (shape.blocks == 0) return rows * (20 + std::min(width + 256, columns) / 18.0) * nanoseconds_to_seconds;
    const double steps = std::min(width + shape.rows(), columns) + lanes;
    const double step = (shape.strip_rows + 6) * (0.6 + 0.25 * (options.k + symbol_bits(options.alphabet)));
    return steps * step * rows / shape.rows() * nanoseconds_to_seconds;
}

}  // namespace lcsk::engine
