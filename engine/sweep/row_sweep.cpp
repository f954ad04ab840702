// A match that starts at (row, column) extends the best chain that ends by both, and ends k rows later. So its update
// waits k rows in a queue, and one flat array of thresholds does for the paper's persistent tree (Pavetić, Katanić,
// Matula, Žužić and Šikić, arXiv 1705.07279). For lcsk+ a match may also lengthen the one before it on its diagonal.
//
// The minimum score confines each row to the columns from which it can still be reached. A table of where the last
// search in each block of columns ended makes a search O(1) in practice. Cost: O(n + r log l) at worst.

#include "engine/sweep/row_sweep.hpp"

#include <bit>
#include <cmath>

#include "engine/core/chain_links.hpp"
#include "engine/sweep/thresholds.hpp"

namespace lcsk::engine {
namespace {

// Returns the first of the columns that is at least `column`, where that is likely to be one of the first few.
const Position* skip_to(const Position* first, const Position* end, Position column) {
    std::size_t reach = 2;
    for (; reach < static_cast<std::size_t>(end - first) && first[reach] < column; reach *= 2) first += reach;
    return std::lower_bound(first, first + std::min<std::size_t>(reach, end - first), column);
}

template <bool plus, bool with_chain>
class RowSweep {
public:
    RowSweep(const Problem& problem, const MatchLists& lists)
        : problem_(problem),
          lists_(lists),
          k_(static_cast<Position>(problem.k)),
          symbols_per_point_(plus ? 1 : k_),
          thresholds_(std::min(problem.a.size(), problem.b.size()) / symbols_per_point_) {
        // Chance alone gives about 2 * sqrt(r) k-strings, so blocks of this size hold two thresholds or so.
        const double block = problem.b.size() / std::sqrt(lists.match_count() + 1.0);
        block_bits_ = std::clamp<unsigned>(std::bit_width(static_cast<std::uint64_t>(block)), 5, 11) - 1;
        guesses_.assign((problem.b.size() >> block_bits_) + 1, 0);
        if constexpr (with_chain) link_of_score_.assign(1, ChainLinks::none);
    }

    Solution solve() {
        const std::size_t rows = problem_.a.size();
        std::size_t work = 0;
        for (std::size_t row = 0; row < rows; ++row) {
            apply_updates(row);
            // A chain must have this score here if it is to reach the minimum.
            const std::int64_t needed = problem_.min_score - static_cast<std::int64_t>(rows - row) / symbols_per_point_;
            if (needed > top() + (plus ? 2 * k_ : 1)) return {};  // even with the updates that wait
            if (row + 8 < rows) __builtin_prefetch(lists_.of_row(row + 8).data());
            const std::span<const Position> columns = useful_columns(row, needed);
            if constexpr (plus) {
                visit_plus(row, columns);
            } else if (columns.size() > 4 * (thresholds_.top() + 4)) {
                visit_by_thresholds(row, columns);
            } else {
                visit(row, columns);
            }
            work += columns.size() + 1;
            if (work > 100'000) {
                problem_.stop.check();
                work = 0;
            }
        }
        apply_updates(rows);
        if constexpr (with_chain) return {top(), links_.trace(link_of_score_[top()])};
        return {top(), {}};
    }

private:
    struct Update {
        Position row;  // at which it takes effect
        Position score;
        Position column;
        ChainLinks::Id link;
    };

    // For lcsk+, this is the best chain whose last piece ends with a match of the previous row.
    struct OpenPiece {
        Position column;
        Position score;
        Position length;
        ChainLinks::Id parent;
    };

    std::int64_t top() const { return static_cast<std::int64_t>(thresholds_.top()); }

    // For lcsk+ the piece that a match lengthens is not yet in the thresholds, and may be up to 2k ahead of them.
    std::span<const Position> useful_columns(std::size_t row, std::int64_t needed) const {
        std::span<const Position> columns = lists_.of_row(row);
        if (columns.empty() || problem_.min_score == 0) return columns;
        const std::int64_t unseen = plus ? 2 * k_ : 0;
        if (needed - unseen > top()) return {};
        if (needed - unseen > 0) {
            const Position first = thresholds_[needed - unseen];
            columns = {std::lower_bound(columns.begin(), columns.end(), first), columns.end()};
        }
        const std::int64_t last = problem_.b.size() - (problem_.min_score - top() - unseen) * symbols_per_point_;
        return {columns.begin(), std::upper_bound(columns.begin(), columns.end(), last)};
    }

    std::size_t score_at(Position column) {
        Position& guess = guesses_[column >> block_bits_];
        std::size_t score = guess;
        if (!plus && thresholds_[score] <= column && column < thresholds_[score + 8]) [[likely]] {
            score += thresholds_[score + 4] <= column ? 4 : 0;
            score += thresholds_[score + 2] <= column ? 2 : 0;
            score += thresholds_[score + 1] <= column ? 1 : 0;
        } else {
            score =
                column >= thresholds_[thresholds_.top()] ? thresholds_.top() : thresholds_.score_near(column, score);
        }
        guess = static_cast<Position>(score - std::min<std::size_t>(score, 3));
        return score;
    }

    ChainLinks::Id link_of(std::size_t score) const { return with_chain ? link_of_score_[score] : ChainLinks::none; }

    void visit(Position row, std::span<const Position> columns) {
        Update* next = queue_room(columns.size());
        std::size_t previous = SIZE_MAX;
        for (const Position column : columns) {
            const std::size_t score = score_at(column);
            const bool lowers = (score != previous) & (column + k_ < thresholds_[score + 1]);
            previous = score;
            *next = {row + k_, static_cast<Position>(score + 1), column + k_, ChainLinks::none};
            if (with_chain && lowers) next->link = links_.add({row, column, k_}, link_of(score));
            next += lowers;
        }
        queue_end_ = next - queue_.data();
    }

    // Only the first match after each threshold can lower the next one.
    void visit_by_thresholds(Position row, std::span<const Position> columns) {
        const Position* const end = columns.data() + columns.size();
        std::size_t score = 0;
        for (const Position* column = columns.data(); column != end;) {
            score = thresholds_.score_near(*column, score);
            visit(row, {column, 1});
            column = skip_to(column, end, thresholds_[score + 1]);
        }
    }

    void visit_plus(Position row, std::span<const Position> columns) {
        Update* next = queue_room(columns.size());
        pieces_.swap(earlier_pieces_);
        pieces_.clear();
        auto earlier = earlier_pieces_.begin();
        for (const Position column : columns) {
            const std::size_t before = score_at(column);
            OpenPiece piece{column, static_cast<Position>(before + k_), k_, link_of(before)};
            while (earlier != earlier_pieces_.end() && earlier->column + 1 < column) ++earlier;
            if (earlier != earlier_pieces_.end() && earlier->column + 1 == column &&
                earlier->score + 1 >= piece.score) {
                piece = {column, earlier->score + 1, earlier->length + 1, earlier->parent};
            }
            pieces_.push_back(piece);
            if constexpr (with_chain) links_.retain(piece.parent);
            if (piece.score <= thresholds_.top() && thresholds_[piece.score] <= column + k_) continue;
            const Match match{row + k_ - piece.length, column + k_ - piece.length, piece.length};
            *next++ = {row + k_, piece.score, column + k_, with_chain ? links_.add(match, piece.parent) : 0};
        }
        queue_end_ = next - queue_.data();
        if constexpr (with_chain) {
            for (const OpenPiece& piece : earlier_pieces_) links_.release(piece.parent);
        }
    }

    Update* queue_room(std::size_t count) {
        if (queue_end_ + count >= queue_.size()) {
            std::copy(queue_.data() + queue_begin_, queue_.data() + queue_end_, queue_.data());
            queue_end_ -= std::exchange(queue_begin_, 0);
            queue_.resize(std::max({queue_.size(), 2 * (queue_end_ + count), std::size_t{256}}));
        }
        return queue_.data() + queue_end_;
    }

    void apply_updates(std::size_t row) {
        std::size_t next = queue_begin_;
        for (; next < queue_end_ && queue_[next].row <= row; ++next) {
            const Update update = queue_[next];
            if (update.score > thresholds_.top()) [[unlikely]] {
                thresholds_.raise_top(update.score);
                if constexpr (with_chain) link_of_score_.resize(update.score + 1, ChainLinks::none);
            }
            if constexpr (!plus && !with_chain) {
                thresholds_[update.score] = std::min(thresholds_[update.score], update.column);
                continue;
            }
            for (std::size_t score = update.score; thresholds_[score] > update.column; --score) {
                thresholds_[score] = update.column;
                if constexpr (with_chain) {
                    links_.retain(update.link);
                    links_.replace(link_of_score_[score], update.link);
                }
            }
            if constexpr (with_chain) links_.release(update.link);
        }
        queue_begin_ = next;
    }

    const Problem& problem_;
    const MatchLists& lists_;
    Position k_;
    std::int64_t symbols_per_point_;  // the symbols that a score of one takes
    Thresholds thresholds_;
    unsigned block_bits_;
    Buffer<Position> guesses_;
    Buffer<Update> queue_;
    std::size_t queue_begin_ = 0;
    std::size_t queue_end_ = 0;
    Buffer<OpenPiece> pieces_;
    Buffer<OpenPiece> earlier_pieces_;
    ChainLinks links_;
    Buffer<ChainLinks::Id> link_of_score_;
};

}  // namespace

Solution sweep_rows(const Problem& problem, const MatchLists& lists) {
    // With k = 1 the two measures are one, and neighbouring matches need not share a record.
    if (problem.measure == Measure::lcsk_plus && problem.k > 1) {
        return problem.want_chain ? RowSweep<true, true>(problem, lists).solve()
                                  : RowSweep<true, false>(problem, lists).solve();
    }
    return problem.want_chain ? RowSweep<false, true>(problem, lists).solve()
                              : RowSweep<false, false>(problem, lists).solve();
}

std::uint64_t sweep_rows_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const std::uint64_t scores = options.measure == Measure::lcsk_plus ? shorter : shorter / options.k;
    // Chains that can still win soon merge, and so share nearly all of their links.
    const std::uint64_t links =
        options.chains ? 8 * (shorter / options.k) * ChainLinks::bytes_per_link + 4 * scores : 0;
    return 4 * scores + 4 * length_b + links;
}

double sweep_rows_cost(const Options& options, std::uint64_t rows, std::uint64_t width, double matches) {
    const bool plus = options.measure == Measure::lcsk_plus && options.k > 1;
    // A row full of matches is walked by its thresholds, each of which takes two searches.
    const double visits = plus ? matches : std::min(matches, 4.0 * rows * width / options.k);
    // The thresholds of a wide band outgrow the first-level cache.
    const double each = std::min(9 + 0.015 * std::sqrt(width), 40.0) + (plus ? 20 : 0);
    return (40.0 * rows + visits * each * (options.chains ? 3 : 1)) * 1e-9;
}

}  // namespace lcsk::engine
