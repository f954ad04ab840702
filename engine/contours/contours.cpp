// The contour of score s is the staircase of cells at which a chain of s k-strings can end, and no other one ends both
// higher and further left. The next contour comes from the matches nearest to it. Those are found from both of its ends
// at once: each row asks for its first match beyond the staircase, each column likewise, until the two searches meet.
//
// Between similar sequences a contour has few corners however many matches there are, since a chain through another
// copy of a repeat gains in one sequence only until the repeat ends. A corner that lies on a run takes one step.
//
// Two exact bounds cut a contour's ends. A chain must leave room in A for the k-strings that it lacks of the minimum
// score, counting only rows that have a match somewhere; and the same in B.
//
// Cost: O(n + m), plus O(log r) for each corner, and for each row or column whose next match the contours pass.

#include "engine/contours/contours.hpp"

#include <array>

#include "engine/core/chain_links.hpp"
#include "engine/core/coded_lists.hpp"

namespace lcsk::engine {
namespace {

constexpr Position no_match = UINT32_MAX;
constexpr double seconds_per_step = 18e-9;
// Passing this many lines takes about as long as a step, in cache misses.
constexpr std::size_t lines_per_step = 64;
// Of the other method's time. Until that much is spent, the pace so far says too little about the rest.
constexpr double trial_share = 0.08;
constexpr std::size_t steps_per_check = 1024;

// With more corners in a contour, or more live back-links, the chains are not merging, and another method is better.
std::size_t most_corners(std::size_t shorter) {
    return shorter / 32 + steps_per_check;
}
std::size_t most_links(std::size_t shorter) {
    return shorter / 2 + steps_per_check;
}

// The rows of the table with their matches, or the columns with theirs.
class Lines {
public:
    Lines(const MatchLists& lists, std::size_t k)
        : lists_(lists),
          next_match_(round_up(lists.group_of_row.size(), block), 0),
          place_(lists.group_of_row.size()),
          least_of_block_(next_match_.size() / block, 0) {
        const std::size_t count = lists.group_of_row.size();
        ends_.reserve(count / k + 2);
        ends_.push_back(static_cast<Position>(count));
        for (std::size_t end = count; end > 0;) {
            const bool matches = !lists.of_row(end - 1).empty();
            if (matches) ends_.push_back(static_cast<Position>(end));
            end = minus_or_zero(end, matches ? k : 1);
        }
    }

    // The first of `count` k-strings that do not overlap starts before this line.
    Position end_for(std::int64_t count) const {
        return count < std::ssize(ends_) ? ends_[std::max<std::int64_t>(count, 0)] : 0;
    }

    Position group(Position line) const { return lists_.group_of_row[line]; }
    bool may_match_before(Position line, Position end) const { return next_match_[line] < end; }

    // Passes lines that have no match left before `end`, but not so many that the search from the other side waits
    // long.
    std::size_t skip(std::size_t line, Position end) {
        if (line % block == 0) {
            const std::size_t last = std::min(line / block + 8, least_of_block_.size());
            std::size_t next = line / block;
            while (next < last && least_of_block_[next] >= end) ++next;
            if (next > line / block) return next * block;
            least_of_block_[next] = std::ranges::min(std::span(next_match_).subspan(line, block));
        }
        do {
            ++line;
        } while (line % block != 0 && next_match_[line] >= end);
        return line;
    }

    // `from` never falls between two calls for one line, and seldom passes more than a match or two.
    Position first_match(Position line, Position from) {
        Position& known = next_match_[line];
        if (known > from) return known;
        const std::span<const Position> matches = lists_.of_row(line);
        if (matches.empty() || matches.back() < from) return known = no_match;
        std::size_t place = 0;
        std::size_t count = matches.size();
        if (known != 0) {
            place = place_[line];
            for (count = 4; place + count < matches.size() && matches[place + count - 1] < from; count *= 4)
                place += count;
            count = std::min(count, matches.size() - place);
        }
        for (; count > 1; count -= count / 2) place += matches[place + count / 2 - 1] < from ? count / 2 : 0;
        place_[line] = static_cast<Position>(place);
        return known = matches[place];
    }

private:
    static constexpr std::size_t block = 32;

    const MatchLists& lists_;
    Buffer<Position> next_match_;      // for each line, its match that was last found, or 0
    Buffer<Position> place_;           // of that match in the line's list, unless it is 0
    Buffer<Position> least_of_block_;  // at most the least next match of a block of lines
    Buffer<Position> ends_;
};

class Contours {
public:
    Contours(const Problem& problem, const MatchLists& lists)
        : problem_(problem),
          k_(static_cast<Position>(problem.k)),
          by_column_(transposed(lists, problem.b.size())),
          lines_{Lines(lists, problem.k), Lines(by_column_, problem.k)} {}

    std::optional<Solution> follow(double other_seconds) {
        while (find_next_corners()) {
            if (is_too_slow(other_seconds) || is_too_large()) return std::nullopt;
            take_next_contour();
        }
        if (!problem_.want_chain || score_ < problem_.min_score) return Solution{score_, {}};
        return Solution{score_, trace()};
    }

private:
    struct Corner {
        std::array<Position, 2> end;  // row and column
        // The chain's last run. In place of its length, a link has the score at its start.
        ChainLinks::Id link;
    };

    // The search by rows (0), which takes the corners from the first on, or by columns (1), from the last.
    struct Search {
        std::size_t line;
        Position end;  // the other search has found a match in this line that beats all from here on
        const Corner* corner;
        const Corner* last_corner;
    };

    // Where contours are dear they widen up to the middle of the table, so the rest is slower than the start.
    bool is_too_slow(double other_seconds) const {
        const double spent = steps_ * seconds_per_step;
        if (spent < trial_share * other_seconds) return false;
        return spent > other_seconds || 2 * spent * (problem_.min_score - score_) > other_seconds * score_;
    }

    bool is_too_large() const {
        const std::size_t shorter = std::min(problem_.a.size(), problem_.b.size());
        return found_[0].size() + found_[1].size() > most_corners(shorter) || links_.peak_count() > most_links(shorter);
    }

    // Returns false if there are none. Leaves off where they are too many.
    bool find_next_corners() {
        const std::int64_t lacking = problem_.min_score - score_;
        const Corner* first = &contour_.front();
        const Corner* last = &contour_.back();
        Search rows{first->end[0], lines_[0].end_for(lacking), first, last};
        Search columns{last->end[1], lines_[1].end_for(lacking), last, first};
        for (std::vector<Corner>& found : found_) found.clear();
        const auto is_open = [&] { return rows.line < rows.end && columns.line < columns.end; };
        std::uint64_t steps = 0;
        for (; is_open(); steps += 2) {
            if (steps % steps_per_check == 0) {
                problem_.stop.check();
                if (steps > 0 && is_too_large()) break;
            }
            step<0>(rows, columns.end);
            if (is_open()) step<1>(columns, rows.end);
        }
        const std::size_t lines = minus_or_zero(std::min<std::size_t>(rows.line, rows.end), first->end[0]) +
                                  minus_or_zero(std::min<std::size_t>(columns.line, columns.end), last->end[1]);
        steps_ += steps + std::min(lines / lines_per_step, 4 * steps);
        return !found_[0].empty() || !found_[1].empty();
    }

    void take_next_contour() {
        if (problem_.want_chain) {
            for (const Corner& corner : contour_) links_.release(corner.link);
        }
        contour_.swap(found_[0]);
        contour_.insert(contour_.end(), found_[1].rbegin(), found_[1].rend());
        ++score_;
    }

    // A match is a corner if it lies before `other_end`, which it then becomes.
    template <std::size_t side>
    [[gnu::always_inline]] void step(Search& search, Position& other_end) {
        constexpr std::ptrdiff_t onward = side == 0 ? 1 : -1;
        const auto next_corners_line = [&] {
            return search.corner == search.last_corner ? no_match : search.corner[onward].end[side];
        };
        while (next_corners_line() <= search.line) search.corner += onward;
        const Corner& corner = *search.corner;
        const Position from = corner.end[1 - side];
        const auto line = static_cast<Position>(search.line);
        Lines& lines = lines_[side];
        if (from >= other_end) {
            search.line = next_corners_line();
        } else if (!lines.may_match_before(line, other_end)) {
            search.line = lines.skip(line, other_end);
        } else {
            const bool is_on_run = lines.group(line) != 0 && lines.group(line) == lines_[1 - side].group(from);
            const Position match = is_on_run ? from : lines.first_match(line, from);
            search.line = match == from ? next_corners_line() : line + 1;
            if (match >= other_end) return;
            other_end = match;
            const Position row = side == 0 ? line : match;
            const Position column = side == 0 ? match : line;
            found_[side].push_back({{row + k_, column + k_}, link_to(corner, row, column)});
        }
    }

    ChainLinks::Id link_to(const Corner& corner, Position row, Position column) {
        if (!problem_.want_chain) return ChainLinks::none;
        if (score_ == 0 || corner.end != std::array{row, column}) {
            return links_.add({row, column, static_cast<Position>(score_)}, corner.link);
        }
        links_.retain(corner.link);
        return corner.link;
    }

    std::vector<Match> trace() const {
        std::vector<Match> chain;
        chain.reserve(score_);
        const std::vector<Match> runs = links_.trace(contour_.front().link);
        for (std::size_t index = 0; index < runs.size(); ++index) {
            const std::int64_t end_score = index + 1 < runs.size() ? runs[index + 1].length : score_;
            // Neighbouring k-strings may lie in different records, so each is given alone.
            for (Position offset = 0; std::ssize(chain) < end_score; offset += k_) {
                chain.push_back({runs[index].row + offset, runs[index].column + offset, k_});
            }
        }
        return chain;
    }

    const Problem& problem_;
    Position k_;
    MatchLists by_column_;
    std::array<Lines, 2> lines_;
    std::int64_t score_ = 0;
    std::vector<Corner> contour_{{{0, 0}, ChainLinks::none}};  // by ascending row, and so by descending column
    std::array<std::vector<Corner>, 2> found_;
    ChainLinks links_;
    std::uint64_t steps_ = 0;
};

}  // namespace

std::optional<Solution> follow_contours(const Problem& problem, const MatchLists& lists, double other_seconds) {
    return Contours(problem, lists).follow(other_seconds);
}

std::uint64_t contours_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t total = length_a + length_b;
    const std::uint64_t lines = sizeof(Position) * (2 * total + total / options.k + total / 32);
    // Three lists of corners, and the links, may each be twice as long as they need be.
    const std::uint64_t shorter = std::min(length_a, length_b);
    const std::uint64_t corners = 6 * 3 * sizeof(Position) * most_corners(shorter);
    const std::uint64_t chain =
        2 * ChainLinks::bytes_per_link * most_links(shorter) + 2 * sizeof(Match) * shorter / options.k;
    return finished_lists_bytes(options, length_a, length_b) + lines + corners + (options.chains ? chain : 0);
}

double least_contours_cost(std::uint64_t length_a, std::uint64_t length_b) {
    return 15e-9 * (length_a + length_b);
}

}  // namespace lcsk::engine
