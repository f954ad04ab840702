#include "engine/lcsk/lower_bound.hpp"

#include "engine/sweep/run_chain.hpp"
#include "engine/sweep/runs.hpp"

namespace lcsk::engine {
namespace {

// Below this a band saves less than the anchors cost.
constexpr std::size_t shortest_anchored = 8192;

class Greedy {
public:
    Greedy(const Problem& problem, const MatchLists& lists)
        : k_(problem.k),
          plus_(problem.measure == Measure::lcsk_plus),
          group_of_row_(lists.group_of_row),
          group_of_column_(lists.group_of_each_column(problem.b.size(), 0)),
          seen_(lists.group_count(), {0, 0}) {}

    std::int64_t score() const { return score_; }

    // Takes the nearest match again and again, while one ends by this row and column.
    void fill_to(std::size_t end_row, std::size_t end_column) {
        while (row_ + k_ <= end_row && column_ + k_ <= end_column && move_to_nearest(end_row - k_, end_column - k_)) {
            take(end_row, end_column);
        }
    }

    // Joins the anchor's diagonal as early as it can, and follows it up to the next anchor at most.
    void follow(const Match& anchor, std::size_t end_row, std::size_t end_column) {
        std::size_t row = anchor.row;
        std::size_t column = anchor.column;
        while (row > row_ && column > column_ && matches(row - 1, column - 1)) --row, --column;
        if (!matches(row, column)) return;
        row_ = row;
        column_ = column;
        while (row_ + k_ <= end_row && column_ + k_ <= end_column && matches(row_, column_)) take(end_row, end_column);
    }

private:
    // Where a k-string first came in the current search, plus one; or a place from an earlier search.
    struct Seen {
        Position row;
        Position column;
    };

    bool matches(std::size_t row, std::size_t column) const {
        return group_of_row_[row] != 0 && group_of_row_[row] == group_of_column_[column];
    }

    void take(std::size_t end_row, std::size_t end_column) {
        std::size_t more = 0;
        const std::size_t room = plus_ ? std::min(end_row - row_, end_column - column_) - k_ : 0;
        while (more < room && matches(row_ + more + 1, column_ + more + 1)) ++more;
        row_ += k_ + more;
        column_ += k_ + more;
        score_ += plus_ ? k_ + more : 1;
    }

    // Widens a square from the current cell until it holds a match.
    bool move_to_nearest(std::size_t last_row, std::size_t last_column) {
        const std::size_t reach = std::max(last_row - row_, last_column - column_);
        for (std::size_t step = 0; step <= reach; ++step) {
            const std::size_t row = std::min(row_ + step, last_row);
            const std::size_t column = std::min(column_ + step, last_column);
            Seen& of_row = seen_[group_of_row_[row]];
            Seen& of_column = seen_[group_of_column_[column]];
            if (of_row.row <= row_ || of_row.row > row) of_row.row = row + 1;
            if (of_column.column <= column_ || of_column.column > column) of_column.column = column + 1;
            for (const Seen* seen : {&of_row, &of_column}) {
                const bool in_square =
                    (seen->row - 1 - row_ <= row - row_) & (seen->column - 1 - column_ <= column - column_);
                if (!in_square || seen == seen_.data()) continue;
                row_ = seen->row - 1;
                column_ = seen->column - 1;
                return true;
            }
        }
        return false;
    }

    std::size_t k_;
    bool plus_;
    std::span<const Position> group_of_row_;
    Buffer<Position> group_of_column_;
    Buffer<Seen> seen_;
    std::size_t row_ = 0;
    std::size_t column_ = 0;
    std::int64_t score_ = 0;
};

}  // namespace

std::array<std::vector<Match>, 2> find_anchors(const IndexedPair& pair) {
    std::array<std::vector<Match>, 2> anchors;
    const std::size_t rows = pair.a.size();
    const std::size_t columns = pair.b.size();
    if (std::min(rows, columns) < shortest_anchored) return anchors;

    const Options& options = pair.settings.options;
    const std::size_t length = std::max<std::size_t>(options.k, options.alphabet == Alphabet::dna ? 24 : 12);
    const SeedScheme scheme(options.alphabet, length, options.strand == Strand::both, std::max(rows, columns));
    const SeedIndex a(scheme, *pair.a.sequence, pair.stop);
    const SeedIndex b(scheme, *pair.b.sequence, pair.stop);
    if (!a.has_seeds() || !b.has_seeds()) return anchors;
    const JoinPair joined{&a, &b, (rows + columns) / 8};
    std::vector<PairHits> hits = join_seeds(scheme, {&joined, 1}, 1, UINT64_MAX, pair.stop);
    const PairRuns runs = find_runs(scheme, a, b, length, hits[0], pair.stop);
    for (const std::size_t strand : {0, 1}) {
        const RunProblem problem{runs[strand], length, true, pair.stop, 0, rows, columns, 4 * (rows + columns)};
        if (std::optional<Solution> solution = chain_runs(problem)) anchors[strand] = std::move(solution->chain);
    }
    return anchors;
}

std::int64_t greedy_score(const Problem& problem, const MatchLists& lists, std::span<const Match> anchors) {
    const Match end{static_cast<Position>(problem.a.size()), static_cast<Position>(problem.b.size()), 0};
    const auto score_along = [&](std::span<const Match> guide) {
        Greedy greedy(problem, lists);
        for (std::size_t index = 0; index < guide.size(); ++index) {
            const Match& next = index + 1 < guide.size() ? guide[index + 1] : end;
            greedy.fill_to(guide[index].row, guide[index].column);
            greedy.follow(guide[index], next.row, next.column);
        }
        greedy.fill_to(end.row, end.column);
        return greedy.score();
    };
    // A few anchors far from the diagonal, as a shared repeat gives, mislead.
    const bool trusted = 2 * total_length(anchors) > std::min(end.row, end.column);
    const std::int64_t guided = anchors.empty() ? 0 : score_along(anchors);
    return trusted ? guided : std::max(guided, score_along({}));
}

}  // namespace lcsk::engine
