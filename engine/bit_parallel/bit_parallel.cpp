// The table is filled downwards in blocks. Before each, the last k rows are cut to the columns from which the minimum
// score can still be reached, so similar sequences fill a narrow band and a losing strand ends early. No optimal chain
// is cut.
//
// For the chain, the last k rows are saved a few times on the way down. Each span between two of these is then filled
// again, last first, towards the cell at which the chain leaves it. Its score there is known, so few columns matter;
// the span is split likewise until it is small enough to be held whole and walked back.

#include "engine/bit_parallel/bit_parallel.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/bit_parallel/lane_kernel.hpp"
#include "engine/bit_parallel/word_kernel.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t whole_table_words = std::size_t{1} << 18;

// How many spans one is split into. Their saved rows take about 32 bytes a column, unless k is large.
std::size_t most_spans(std::size_t k) {
    return std::clamp<std::size_t>(256 / k, 2, 32);
}

class BitParallel {
public:
    BitParallel(const Problem& problem, const MatchLists& lists, std::size_t threads)
        : problem_(problem), k_(problem.k), threads_(threads), words_(problem, lists) {}

    Solution solve() {
        ScoredCell target{problem_.a.size(), problem_.b.size(), problem_.min_score};
        LastRows last_rows(k_);
        std::vector<LastRows> kept;
        if (!fill_down_to(last_rows, target, problem_.want_chain ? &kept : nullptr)) return {};
        target.score = last_rows.score_at(target.column);
        Solution solution{target.score, {}};
        if (target.score < problem_.min_score) return solution;
        trace_spans(kept, target, solution.chain);
        std::reverse(solution.chain.begin(), solution.chain.end());
        return solution;
    }

private:
    // Fills down to the target's row, keeping copies on the way if asked. Returns false if the score is out of reach.
    bool fill_down_to(LastRows& last_rows, const ScoredCell& target, std::vector<LastRows>* kept) {
        const std::size_t span = kept == nullptr ? target.row : span_rows(target.row - last_rows.row());
        while (last_rows.row() < target.row) {
            if (kept != nullptr) kept->push_back(last_rows);
            const std::size_t end_row = std::min(target.row, last_rows.row() + span);
            while (last_rows.row() < end_row) {
                if (!fill_block(last_rows, target, end_row - last_rows.row())) return false;
            }
        }
        return true;
    }

    // Where the rows are many, a span consists of whole blocks of the lane kernel.
    std::size_t span_rows(std::size_t rows) const {
        std::size_t least = std::max<std::size_t>(rows / 8, 1);
        for (const std::size_t size : {1024, 16384}) least = rows > 2 * size ? size : least;
        return (rows / most_spans(k_) / least + 1) * least;
    }

    bool fill_block(LastRows& last_rows, const ScoredCell& target, std::size_t most_rows) {
        std::size_t rows = std::min(most_rows, std::max<std::size_t>(256, 4 * k_));
        std::optional<LastRows> narrow = last_rows.narrowed(target, rows);
        if (!narrow) return false;
        const LaneKernel::BlockSizes sizes = LaneKernel::choose_sizes(k_, problem_.a.alphabet(), lane_count(),
                                                                      most_rows, 64 * narrow->words(), threads_);
        if (sizes.blocks == 0) {
            last_rows = std::move(*narrow);
            words_.advance(last_rows, rows);
            return true;
        }
        if (!lanes_) lanes_.emplace(problem_);
        last_rows = last_rows.narrowed(target, sizes.rows()).value();
        lanes_->advance(last_rows, sizes);
        return true;
    }

    // Adds the k-strings of a chain to `target`, last first, and moves the target back to the first of the saved rows.
    void trace_spans(std::vector<LastRows>& kept, ScoredCell& target, std::vector<Match>& chain) {
        for (; !kept.empty() && target.score > 0; kept.pop_back()) {
            LastRows& start = kept.back();
            if (target.row <= start.row()) continue;
            const std::size_t rows = target.row - start.row();
            const LastRows narrow = start.narrowed(target, rows).value();
            if (rows <= k_ || rows * narrow.words() <= whole_table_words) {
                walk_back(narrow, target, chain);
                continue;
            }
            std::vector<LastRows> inner;
            if (!fill_down_to(start, target, &inner)) throw std::logic_error("bit-parallel lost its chain");
            trace_spans(inner, target, chain);
        }
    }

    // A cell whose neighbours above and to the left both differ from it is the end of a match.
    void walk_back(const LastRows& top, ScoredCell& cell, std::vector<Match>& chain) {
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
    const std::uint64_t masks = (WordKernel::most_masks(options.k) / 8 + 4) * length_b + length_a;
    return frontiers * k * (length_b / 8 + 16) + table + chain + masks;
}

double bit_parallel_cost(const Options& options, std::size_t rows, std::size_t columns, std::size_t width,
                         std::size_t lanes, std::size_t threads) {
    const double nanoseconds_to_seconds = (options.chains ? 2 : 1) * 1e-9;
    const LaneKernel::BlockSizes sizes =
        LaneKernel::choose_sizes(options.k, options.alphabet, lanes, rows, width, threads);
    if (sizes.blocks == 0) return rows * (20 + std::min(width + 256, columns) / 18.0) * nanoseconds_to_seconds;
    const double steps = std::min(width + sizes.rows(), columns) + lanes;
    const double step = (sizes.strip_rows + 6) * (0.6 + 0.25 * (options.k + symbol_bits(options.alphabet)));
    return steps * step * rows / sizes.rows() * nanoseconds_to_seconds;
}

}  // namespace lcsk::engine
