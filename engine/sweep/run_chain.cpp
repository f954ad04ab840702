// LCSk with a whole run as one event.
//
// Some optimal chain never leaves a run while another k-string fits in it: to take that k-string and drop the chain's
// next one keeps the count, and everything later still fits. By the same exchange, a chain with one more k-string that
// ends at most k later is no worse. So of all the ways to enter a run, with `score` k-strings at offset `entry`, only
// the one with the greatest k * score - entry matters, and the run has a single exit.
//
// Rows are swept in order. A run is opened at its first row, and enters from the thresholds. Each exit is offered to
// the runs that are open in its row, and goes into the thresholds with all that it implies: c k-strings by column y
// means c - 1 by column y - k. Thresholds thus stay k apart, and only the two around a run's start can be its best
// entry.
//
// Cost: O(runs * (log l + runs open in one row)) plus one store for each k-string that lowers a threshold.

#include "engine/sweep/run_chain.hpp"

#include "engine/sweep/run_links.hpp"
#include "engine/sweep/thresholds.hpp"

namespace lcsk::engine {
namespace {

class RunChain {
public:
    explicit RunChain(const RunProblem& problem)
        : problem_(problem),
          k_(static_cast<Position>(problem.k)),
          thresholds_(std::min(problem.rows, problem.columns) / problem.k),
          links_(problem.want_chain) {
        open_.reserve(16);
    }

    std::optional<Solution> solve() {
        std::size_t seen = 0;
        for (const Match& run : problem_.runs) {
            while (next_exit_ <= run.row) take_exits();
            open(run);
            if (++seen % 256 == 0) problem_.stop.check();
            if (steps_ > problem_.most_steps) return std::nullopt;
        }
        while (!open_.empty()) take_exits();
        return Solution{static_cast<std::int64_t>(thresholds_.top()), links_.trace(thresholds_.top(), k_)};
    }

private:
    struct OpenRun {
        Match run;
        Position score;  // at the entry
        Position entry;
        Position gain;  // the k-strings that fit from there
        Position exit_row;
        RunLinks::Id parent;
    };

    void enter(OpenRun& open, std::size_t score, Position entry, RunLinks::Id parent) const {
        const Position rest = open.run.length - entry;
        open.score = static_cast<Position>(score);
        open.entry = entry;
        open.gain = rest - k_ < k_ ? 1 : rest / k_;
        open.exit_row = open.run.row + entry + open.gain * k_;
        open.parent = parent;
    }

    void open(const Match& run) {
        if (problem_.cannot_reach_min_score(run, std::min(run.row, run.column), k_)) return;
        std::size_t score = thresholds_.score_at(run.column);
        // The chain may also come from a run that is still open, and so is not in the thresholds.
        if (problem_.cannot_reach_min_score(run, std::max<std::int64_t>((score + 1) * k_, open_surplus_ + run.row), k_))
            return;
        const Position to_next = thresholds_[score + 1] - run.column;
        Position entry = 0;
        if (to_next <= k_ && score < thresholds_.top()) {
            // A single k-string cannot move along its run, and would end past the threshold for its score.
            if (run.length == k_) return;
            if (to_next <= run.length - k_) {
                ++score;
                entry = to_next;
            }
        }
        OpenRun& opened = open_.emplace_back();
        opened.run = run;
        enter(opened, score, entry, links_.of_score(score));
        note(opened);
    }

    void note(const OpenRun& open) {
        next_exit_ = std::min(next_exit_, open.exit_row);
        open_surplus_ = std::max(open_surplus_, std::int64_t{open.score} * k_ - open.entry - open.run.row);
    }

    // Takes all the exits of the next row that has any. No k-string of these runs starts in it, so they offer each
    // other nothing.
    void take_exits() {
        const Position row = next_exit_;
        steps_ += open_.size();
        if (open_.size() > 64) problem_.stop.check();
        for (std::size_t place = open_.size(); place-- > 0;) {
            if (open_[place].exit_row != row) continue;
            take_exit(open_[place]);
            if (place + 1 < open_.size()) open_[place] = open_.back();
            open_.pop_back();
        }
        next_exit_ = UINT32_MAX;
        open_surplus_ = INT64_MIN;
        for (const OpenRun& open : open_) note(open);
    }

    void take_exit(const OpenRun& closed) {
        const Match& run = closed.run;
        const std::size_t score = closed.score + closed.gain;
        const Position column = run.column + (closed.exit_row - run.row);
        if (score > thresholds_.top() || column < thresholds_[score]) {
            const Match rest{run.row + closed.entry, run.column + closed.entry, run.length - closed.entry};
            const RunLinks::Id link = links_.add(rest, closed.parent);
            lower_thresholds(score, column, link);
            // The run itself takes no offer, as no k-string fits after its exit.
            if (open_.size() > 1) offer(score, closed.exit_row, column, link);
        }
        // A run this long is no chance match, so the next one probably follows it.
        if (closed.gain > 1) thresholds_.expect_near(score);
    }

    void lower_thresholds(std::size_t score, Position column, RunLinks::Id link) {
        thresholds_.raise_top(score);
        std::size_t lower = score;
        for (; thresholds_[lower] > column; --lower, column -= k_) thresholds_[lower] = column;
        links_.set(lower + 1, score, link);
    }

    void offer(std::int64_t score, std::int64_t row, std::int64_t column, RunLinks::Id link) {
        steps_ += open_.size();
        for (OpenRun& open : open_) {
            const std::int64_t entry = std::max(row - open.run.row, column - open.run.column);
            const bool fits = entry <= open.run.length - k_;
            const bool better = (score - open.score) * k_ > entry - open.entry;
            if (fits & better) enter(open, score, static_cast<Position>(entry), link);
        }
    }

    const RunProblem& problem_;
    Position k_;
    Thresholds thresholds_;
    RunLinks links_;
    std::vector<OpenRun> open_;
    Position next_exit_ = UINT32_MAX;
    std::int64_t open_surplus_ = INT64_MIN;  // a chain in an open run has at most this many symbols more than its row
    std::uint64_t steps_ = 0;
};

}  // namespace

std::optional<Solution> chain_runs(const RunProblem& problem) {
    return RunChain(problem).solve();
}

}  // namespace lcsk::engine
