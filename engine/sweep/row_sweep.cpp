// A match that starts at (row, column) extends the best chain that ends by both, and ends k rows later. So its update
// waits k rows in a queue, and one flat array of thresholds does for the paper's persistent tree (Pavetić, Katanić,
// Matula, Žužić and Šikić, arXiv 1705.07279). For lcsk+ a match may also lengthen the one before it on its diagonal.
//
// The minimum score confines each row to the columns from which it can still be reached.
// Cost: O(n + r log l) at worst.

#include "engine/sweep/row_sweep.hpp"

#include <cmath>
#include <memory>

#include "engine/core/chain_links.hpp"
#include "engine/core/coded_lists.hpp"
#include "engine/sweep/band_index.hpp"
#include "engine/sweep/score_guesses.hpp"

namespace lcsk::engine {
namespace {

// The first of the columns that is at least `column`, where that is likely to be one of the first few.
const Position* skip_to(const Position* first, const Position* end, Position column) {
    std::size_t reach = 2;
    for (; reach < static_cast<std::size_t>(end - first) && first[reach] < column; reach *= 2) first += reach;
    return std::lower_bound(first, first + std::min<std::size_t>(reach, end - first), column);
}

// Each block reads all the columns of its band, so blocks are as tall as a modest share of the memory allows.
std::size_t most_block_rows(Alphabet alphabet, std::size_t k, std::size_t rows, std::size_t columns) {
    const bool by_table = code_table_is_small(alphabet, k, columns);
    return std::min(rows, std::max<std::size_t>(rows / (by_table ? 8 : 32), 1 << 15));
}

double k_strings_by_chance(double match_count) {
    return 2 * std::sqrt(match_count + 1);
}

template <bool plus, bool with_chain>
class RowSweep {
public:
    RowSweep(const Problem& problem, double match_count)
        : problem_(problem),
          k_(static_cast<Position>(problem.k)),
          symbols_per_point_(plus ? 1 : k_),
          matches_per_cell_(match_count / problem.a.size() / problem.b.size()),
          thresholds_(std::min(problem.a.size(), problem.b.size()) / symbols_per_point_),
          most_by_chance_(static_cast<std::size_t>((k_strings_by_chance(match_count) + 8) * (plus ? k_ : 1))),
          guesses_(thresholds_, problem.b.size(), problem.b.size() / k_strings_by_chance(match_count)) {
        if constexpr (with_chain) link_of_score_.assign(1, ChainLinks::none);
    }

    Solution solve(const MatchLists* whole_lists) {
        const std::size_t rows = problem_.a.size();
        if (whole_lists != nullptr ? !sweep(*whole_lists, 0) : !sweep_band()) return {};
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

    // For lcsk+, the best chain whose last piece ends with a match of the previous row.
    struct OpenPiece {
        Position column;
        Position score;
        Position length;
        ChainLinks::Id parent;
    };

    std::int64_t top() const { return static_cast<std::int64_t>(thresholds_.top()); }

    // A score beyond chance shows that the sequences are related, and their thresholds then lie about k apart.
    [[gnu::noinline]] void expect_close_thresholds() {
        most_by_chance_ = SIZE_MAX;
        guesses_ = ScoreGuesses(thresholds_, problem_.b.size(), k_);
    }

    // A chain must have this score by this row if it is to reach the minimum.
    std::int64_t needed_by(std::size_t row) const {
        return problem_.min_score - static_cast<std::int64_t>(problem_.a.size() - row) / symbols_per_point_;
    }

    // A chain's last match may still wait in the queue, and for lcsk+ the piece that it lengthens too. So a chain may
    // be this far ahead of the thresholds.
    std::int64_t most_unseen() const { return plus ? 2 * k_ : 1; }

    // The columns in which the next rows can hold a match of a chain that reaches the minimum score. The
    // updates up to the first row must have been applied, and the minimum must still be within reach.
    Region useful_region(std::size_t first_row, std::size_t end_row) const {
        const Position first = thresholds_[std::max<std::int64_t>(needed_by(first_row) - most_unseen(), 0)];
        const std::int64_t still_to_come = std::max<std::int64_t>(problem_.min_score - top() - most_unseen(), 0);
        const std::size_t end =
            minus_or_zero(problem_.b.size() + end_row - first_row, still_to_come * symbols_per_point_);
        return {first_row, end_row, first, std::clamp<std::size_t>(end, first, problem_.b.size())};
    }

    bool can_reach_min_score(std::size_t row) const { return needed_by(row) <= top() + most_unseen(); }

    // The minimum score leaves each sequence some symbols to spare, and on average half of them are still unspent.
    double matches_per_row() const {
        const std::size_t used = problem_.min_score * symbols_per_point_;
        const std::size_t spare = minus_or_zero(problem_.a.size(), used) + minus_or_zero(problem_.b.size(), used);
        return matches_per_cell_ * std::min(spare / 2, problem_.b.size());
    }

    // Only the matches within the band are listed. Returns false if the minimum score is out of reach.
    bool sweep_band() {
        const bool is_sparse = matches_per_row() <= BandIndex::most_usual_matches;
        return is_sparse && code_table_is_small(problem_.a.alphabet(), k_, problem_.b.size()) ? sweep_by_links()
                                                                                              : sweep_in_blocks();
    }

    bool sweep_by_links() {
        const auto index = std::make_unique<BandIndex>(problem_.a, problem_.b, k_);
        const std::size_t rows = problem_.a.size();
        for (std::size_t row = 0; row < rows; row += BandIndex::most_rows) {
            problem_.stop.check();
            apply_updates(row);
            if (!can_reach_min_score(row)) return false;
            const Region region = useful_region(row, std::min(rows, row + BandIndex::most_rows));
            index->list(region);
            for (std::size_t i = 0; i < region.rows(); ++i) take_row(row + i, index->of_row(i));
        }
        return true;
    }

    bool sweep_in_blocks() {
        const std::size_t rows = problem_.a.size();
        const std::size_t most_rows = most_block_rows(problem_.a.alphabet(), k_, rows, problem_.b.size());
        MatchLists lists;
        for (std::size_t row = 0; row < rows; row += lists.group_of_row.size()) {
            problem_.stop.check();
            apply_updates(row);
            if (!can_reach_min_score(row)) return false;
            const std::size_t height = std::min(most_rows, useful_region(row, row).columns() / 2 + (1 << 15));
            list_region(problem_, useful_region(row, std::min(rows, row + height)), lists);
            if (!sweep(lists, row)) return false;
        }
        return true;
    }

    // The lists' row 0 is `first_row`. Returns false if the minimum score is out of reach.
    bool sweep(const MatchLists& lists, std::size_t first_row) {
        constexpr std::size_t rows_per_region = 32;
        const std::size_t rows = lists.group_of_row.size();
        std::array<std::span<const Position>, rows_per_region> columns;
        for (std::size_t first = 0; first < rows; first += rows_per_region) {
            const std::size_t count = std::min(rows_per_region, rows - first);
            const std::size_t row = first_row + first;
            problem_.stop.check();
            apply_updates(row);
            if (!can_reach_min_score(row)) return false;
            const Region region = useful_region(row, row + count);
            for (std::size_t i = 0; i < count; ++i) {
                const std::size_t ahead = first + i + rows_per_region;
                __builtin_prefetch(
                    &lists.group_starts[lists.group_of_row[std::min(ahead + rows_per_region, rows - 1)]]);
                __builtin_prefetch(lists.of_row(std::min(ahead, rows - 1)).data());
                columns[i] = lists.of_row(first + i);
                if (columns[i].size() > 12) columns[i] = region.clip(columns[i]);
            }
            for (std::size_t i = 0; i < count; ++i) take_row(row + i, columns[i]);
        }
        return true;
    }

    [[gnu::always_inline]] void take_row(std::size_t row, std::span<const Position> columns) {
        apply_updates(row);
        if constexpr (plus) {
            visit_plus(row, columns);
        } else if (columns.size() > 16 &&
                   std::ssize(columns) > 4 * (top() - std::max<std::int64_t>(needed_by(row), 0) + 4)) {
            visit_by_thresholds(row, columns);
        } else {
            visit(row, columns);
        }
        if (columns.size() > 4096) problem_.stop.check();
    }

    ChainLinks::Id link_of(std::size_t score) const { return with_chain ? link_of_score_[score] : ChainLinks::none; }

    void visit(Position row, std::span<const Position> columns) {
        Update* next = queue_room(columns.size());
        std::size_t previous = SIZE_MAX;
        for (const Position column : columns) {
            const std::size_t score = guesses_.score_at(thresholds_, column);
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
        std::size_t score = std::clamp<std::int64_t>(needed_by(row), 0, top());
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
            const std::size_t before = guesses_.plus_score_at(thresholds_, column);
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
                if (update.score > most_by_chance_) expect_close_thresholds();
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
    Position k_;
    std::int64_t symbols_per_point_;  // the symbols that a score of one takes
    double matches_per_cell_;
    Thresholds thresholds_;
    std::size_t most_by_chance_;
    ScoreGuesses guesses_;
    Buffer<Update> queue_;
    std::size_t queue_begin_ = 0;
    std::size_t queue_end_ = 0;
    Buffer<OpenPiece> pieces_;
    Buffer<OpenPiece> earlier_pieces_;
    ChainLinks links_;
    Buffer<ChainLinks::Id> link_of_score_;
};

}  // namespace

Solution sweep_rows(const Problem& problem, const MatchLists* lists, double match_count) {
    // With k = 1 the two measures are one, and neighbouring matches need not share a record.
    if (problem.measure == Measure::lcsk_plus && problem.k > 1) {
        return problem.want_chain ? RowSweep<true, true>(problem, match_count).solve(lists)
                                  : RowSweep<true, false>(problem, match_count).solve(lists);
    }
    return problem.want_chain ? RowSweep<false, true>(problem, match_count).solve(lists)
                              : RowSweep<false, false>(problem, match_count).solve(lists);
}

std::uint64_t sweep_rows_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const bool plus = options.measure == Measure::lcsk_plus;
    const std::uint64_t scores = plus ? shorter : shorter / options.k;
    // Chains that can still win soon merge, and so share nearly all of their links.
    const std::uint64_t links =
        options.chains ? 8 * (shorter / options.k) * ChainLinks::bytes_per_link + 4 * scores : 0;
    return 4 * scores + (plus ? 4 : 1) * length_b + links + 8192;
}

std::uint64_t block_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    return region_lists_bytes(options, most_block_rows(options.alphabet, options.k, length_a, length_b), length_b);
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
