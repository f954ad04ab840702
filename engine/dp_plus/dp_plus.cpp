// `dp` for lcsk+: section 2's method, with its match lists, on the recurrence of plus_strip.hpp.
//
// Invariant: a strip counts the matches in one range of columns, and that range holds every chain that can still reach
// the score sought. Two exact bounds narrow it. A chain through diagonal d = j - i has at most min(n + d, m - d)
// symbols; and from a cell to the row sought it gains at most one symbol a row, and k more.
// Cost: O(nm) time at worst, and O(n w) for a score within w of the lengths. O(km) cells, log n times over for a chain.

#include <algorithm>
#include <utility>

#include "engine/core/checkpoints.hpp"
#include "engine/dp_plus/dp_plus.hpp"
#include "engine/dp_plus/plus_strip.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t largest_k_in_bytes = 128;

// A strip pays for k rows on its way in and out, and its antidiagonals should stay in the first-level cache.
std::size_t strip_rows(std::size_t k) {
    return std::max<std::size_t>(1024, 2 * k);
}

std::size_t strip_block_rows(std::size_t k) {
    return std::max<std::size_t>(64, k);
}

struct Labels {
    std::span<const Position> of_row;
    Buffer<Position> of_column;
    Position unmatched;

    Labels(const MatchLists& lists, std::size_t columns)
        : of_row(lists.group_of_row), unmatched(static_cast<Position>(lists.group_count())) {
        of_column = lists.group_of_each_column(columns, unmatched);
    }
};

// Cells are kept modulo their size, so whole values are restored by a walk along the last row.
template <class Cell>
struct LastRowWalk {
    const PlusRows<Cell>& rows;
    std::size_t column = rows.first_column;
    std::int64_t value = rows.corner;

    void go(std::size_t end_column, std::int64_t end_value = INT64_MAX) {
        for (; column < std::min(end_column, rows.last_column()) && value < end_value; ++column) {
            value += static_cast<Cell>(rows.at(rows.row_count - 1, column + 1) - static_cast<Cell>(value));
        }
    }
};

template <class Cell>
std::int64_t value_at(const PlusRows<Cell>& rows, std::size_t column) {
    LastRowWalk<Cell> walk{rows};
    walk.go(column);
    return walk.value;
}

// The same k rows over columns that start no further left.
template <class Cell>
PlusRows<Cell> reframe(const PlusRows<Cell>& rows, std::size_t first_column, std::size_t last_column) {
    const std::size_t k = rows.row_count;
    PlusRows<Cell> result(k, first_column, last_column - first_column + 1, value_at(rows, first_column));
    const std::size_t known_end = std::clamp(rows.last_column() + 1, first_column, last_column + 1);
    if (known_end > first_column) {
        std::copy_n(&rows.cells[rows.index(0, first_column)], (known_end - first_column + k - 1) * rows.stride(),
                    result.cells.begin());
    }
    for (std::size_t column = known_end; column <= last_column; ++column) {
        for (std::size_t row = 0; row < k; ++row) result.cells[result.index(row, column)] = rows.at(row, column);
        result.cells[result.index(k - 1, column) + 1] = rows.at(0, std::max(column + 1, first_column + k) - k);
    }
    return result;
}

template <class Cell>
class PlusTable {
public:
    using Rows = PlusRows<Cell>;

    // Keeps to the diagonals on which `band_score` can be reached, and drops chains that stay under `min_score`.
    PlusTable(const Problem& problem, const Labels& labels, std::int64_t band_score, std::int64_t min_score)
        : problem_(problem),
          labels_(labels),
          k_(problem.k),
          band_score_(band_score),
          row_(problem.a.size()),
          column_(problem.b.size()),
          value_(min_score) {}

    std::int64_t score() const { return value_at(advance(zero_rows(), k_ - 1, row_), column_); }

    Solution score_and_chain() {
        trace_by_checkpoints(*this, zero_rows(), k_ - 1, row_, strip_block_rows(k_));
        std::ranges::reverse(solution_.chain);
        return std::move(solution_);
    }

    Rows advance(const Rows& state, std::size_t first, std::size_t last) const {
        const auto strip_end = [&] { return std::min(last, first + strip_rows(k_)); };
        Rows rows = compute_strip(state, first, strip_end(), k_);
        while ((first = strip_end()) < last) rows = compute_strip(rows, first, strip_end(), k_);
        return rows;
    }

    void trace(const Rows& state, std::size_t first, std::size_t last) {
        const Rows rows = compute_strip(state, first, last, last - first + k_);
        if (!std::exchange(started_, true)) {
            solution_.score = value_at(rows, column_);
            value_ = solution_.score < value_ ? 0 : solution_.score;
        }
        const auto holds = [&](std::size_t row, std::size_t column, std::int64_t value) {
            return rows.at(row + k_ - 1 - first, column) == static_cast<Cell>(value);
        };
        column_ = std::min(column_, rows.last_column());
        while (row_ > first && !finished()) {
            if (piece_length_ == 0 && (column_ < rows.first_column + k_ || holds(row_ - 1, column_, value_))) {
                --row_;
            } else if (piece_length_ == 0 && holds(row_, column_ - 1, value_)) {
                --column_;
            } else if (holds(row_ - k_, column_ - k_, value_ - k_)) {
                follow_piece(k_);
                solution_.chain.push_back(
                    {static_cast<Position>(row_), static_cast<Position>(column_), std::exchange(piece_length_, 0)});
            } else {
                follow_piece(1);
            }
        }
    }

    bool finished() const { return started_ && value_ == 0; }

private:
    Rows zero_rows() const {
        Rows rows(k_, 0, 1, 0);
        std::ranges::fill(rows.cells, 0);
        return rows;
    }

    void follow_piece(std::size_t length) {
        row_ -= length;
        column_ -= length;
        value_ -= static_cast<std::int64_t>(length);
        piece_length_ += static_cast<Position>(length);
    }

    // Computes the rows after `first` up to `last`, and returns the last `kept_rows` of them.
    Rows compute_strip(const Rows& state, std::size_t first, std::size_t last, std::size_t kept_rows) const {
        const auto whole = [](std::size_t value) { return static_cast<std::int64_t>(value); };
        LastRowWalk<Cell> within_reach{state};
        within_reach.go(column_, value_ - (whole(row_) - whole(first)) - whole(k_));
        const std::int64_t band_left = whole(first + 1) + band_score_ - whole(problem_.a.size());
        const std::int64_t band_right = whole(last + problem_.b.size()) - band_score_;
        const std::size_t left = std::max({whole(state.first_column + k_), whole(within_reach.column), band_left});
        const std::size_t right = std::max(whole(left), std::min(whole(column_), band_right));

        const Rows above = reframe(state, left - k_, right);
        Rows below(kept_rows, above.first_column, above.column_count, above.corner);
        const StripLabels labels{labels_.of_row.subspan(first + 1 - k_, last - first),
                                 std::span(labels_.of_column).subspan(left - k_, right - left + 1), labels_.unmatched};
        fill_plus_strip(above, labels, below, problem_.stop);
        return below;
    }

    const Problem& problem_;
    const Labels& labels_;
    std::size_t k_;
    std::int64_t band_score_;

    // The cell that is sought: at first the last one, with the minimum score for its value, and then the
    // traceback's.
    std::size_t row_;
    std::size_t column_;
    std::int64_t value_;
    Position piece_length_ = 0;  // how far the traceback has followed a piece whose start it has not reached
    bool started_ = false;
    Solution solution_;
};

// Narrow bands come first, while they cost little beside the band that the minimum score calls for. Each gives a real
// chain's score, which on similar sequences raises the minimum to nearly the answer.
template <class Cell>
Solution solve_in(const Problem& problem, const Labels& labels) {
    const std::int64_t shorter = std::min(std::ssize(problem.a), std::ssize(problem.b));
    const auto band_width = [&](std::int64_t min_score) {
        return std::min<std::int64_t>(problem.b.size(),
                                      problem.a.size() + problem.b.size() - 2 * min_score + strip_rows(problem.k));
    };
    std::int64_t min_score = std::max<std::int64_t>(problem.min_score, 0);
    if (min_score > shorter) return {};
    for (std::int64_t loss = 256; 8 * band_width(shorter - loss) < band_width(min_score) && loss < shorter; loss *= 8) {
        const std::int64_t score = PlusTable<Cell>(problem, labels, shorter - loss, 0).score();
        if (score >= shorter - loss && !problem.want_chain) return {score, {}};
        min_score = std::max(min_score, score);
    }
    PlusTable<Cell> table(problem, labels, min_score, min_score);
    return problem.want_chain ? table.score_and_chain() : Solution{table.score(), {}};
}

Solution solve_dp_plus(const Problem& problem, const MatchLists& lists) {
    const Labels labels(lists, problem.b.size());
    return problem.k <= largest_k_in_bytes ? solve_in<std::uint8_t>(problem, labels)
                                           : solve_in<std::uint32_t>(problem, labels);
}

double dp_plus_bytes(const ProblemSize& size) {
    const auto k = static_cast<std::size_t>(size.k);
    const double cell_bytes = k <= largest_k_in_bytes ? 1 : 4;
    const auto cells_of = [&](double rows) { return (rows + 1) * (size.columns + rows); };
    const double height = std::min<double>(strip_rows(k), size.rows) + 64;
    double cells = 4 * cells_of(size.k) + (2 * size.k + 16) * (height + size.k + 64);
    if (size.want_chain) {
        const auto block = static_cast<double>(strip_block_rows(k));
        cells += checkpoint_count(size.rows, block) * cells_of(size.k) + cells_of(block + size.k);
    }
    return cell_bytes * cells + 2 * sizeof(Position) * size.columns;
}

double dp_plus_seconds(const ProblemSize& size, double /*matches*/) {
    const double per_cell = size.k <= largest_k_in_bytes ? 1e-10 : 6e-10;
    return (per_cell * size.cells() + 1.2e-7 * (size.rows + size.columns)) * (size.want_chain ? 1.5 : 1);
}

}  // namespace

const Solver dp_plus{solve_dp_plus, dp_plus_bytes, dp_plus_seconds};

}  // namespace lcsk::engine
