// lcsk+ with a whole run as one event.
//
// Some optimal chain leaves each run within its last k - 1 symbols: with k or more to go, the piece can be lengthened
// at the cost of the next one until that is k long, and then replace it. So a run has at most k exits, in consecutive
// rows. At offset t it scores t + the greatest (score - entry) among the ways to enter it at least k symbols earlier.
//
// Rows are swept in order. A run is opened at its first row, and may enter from any threshold within its columns. Each
// exit goes into the thresholds, and is offered to the runs that are open in its row.
//
// Cost: O(runs * (log l + k * runs open in one row)), plus a store or a load for each matched symbol.

#include "engine/sweep/run_chain.hpp"

#include "engine/sweep/run_links.hpp"
#include "engine/sweep/thresholds.hpp"

namespace lcsk::engine {
namespace {

class RunChainPlus {
public:
    explicit RunChainPlus(const RunProblem& problem)
        : problem_(problem),
          k_(static_cast<Position>(problem.k)),
          thresholds_(std::min(problem.rows, problem.columns)),
          links_(problem.want_chain) {}

    std::optional<Solution> solve() {
        auto run = problem_.runs.begin();
        for (std::size_t events = 1; run != problem_.runs.end() || !open_.empty(); ++events) {
            const Position next_row = run == problem_.runs.end() ? UINT32_MAX - 1 : run->row;
            if (next_exit_ > next_row) {
                open(*run++);
            } else {
                take_exits(next_row);
            }
            if (events % 256 == 0 || open_.size() > 64) problem_.stop.check();
            if (steps_ > problem_.most_steps) return std::nullopt;
        }
        return Solution{static_cast<std::int64_t>(thresholds_.top()), links_.trace(thresholds_.top(), 1)};
    }

private:
    struct Entry {
        std::int64_t surplus;  // the score at the entry, less its offset
        Position offset;
        RunLinks::Id parent;
    };

    struct OpenRun {
        Match run;
        Position exit;               // the offset of the next one
        Entry best;                  // of the entries that are k or more before it
        RunLinks::Id link;           // for `best`, once an exit has needed one
        std::vector<Entry> waiting;  // better ones that are not yet k before it
    };

    void open(const Match& run) {
        if (problem_.cannot_reach_min_score(run, std::min(run.row, run.column), 1)) return;
        const std::size_t score = thresholds_.score_at(run.column);
        const Entry at_start{static_cast<std::int64_t>(score), 0, links_.of_score(score)};
        OpenRun opened{run, std::max(k_, run.length - k_ + 1), at_start, RunLinks::none, {}};

        const Position last_entry = run.column + run.length - k_;
        std::size_t higher = score + 1;
        for (; thresholds_[higher] <= last_entry; ++higher) {
            if (thresholds_[higher] == thresholds_[higher + 1]) continue;
            offer(opened, higher, thresholds_[higher] - run.column, links_.of_score(higher));
        }
        steps_ += (higher - score) / 4;
        next_exit_ = std::min(next_exit_, run.row + opened.exit);
        open_.push_back(std::move(opened));
    }

    void offer(OpenRun& open, std::int64_t score, std::int64_t offset, RunLinks::Id parent) {
        const Entry entry{score - offset, static_cast<Position>(offset), parent};
        const bool fits = offset <= open.run.length - k_;
        if (!(fits & (entry.surplus > open.best.surplus))) return;
        if (offset + k_ <= open.exit) {
            open.best = entry;
            open.link = RunLinks::none;
            return;
        }
        steps_ += open.waiting.size();
        for (const Entry& other : open.waiting) {
            if (other.offset <= entry.offset && other.surplus >= entry.surplus) return;
        }
        open.waiting.push_back(entry);
    }

    // Takes the exits of the next row that has any. No run opens before `next_row`.
    void take_exits(Position next_row) {
        const Position row = std::exchange(next_exit_, UINT32_MAX);
        const bool alone = open_.size() == 1;
        steps_ += open_.size();
        for (std::size_t place = 0; place < open_.size();) {
            OpenRun& open = open_[place];
            if (open.run.row + open.exit == row) take_exit(open);
            if (alone && open.waiting.empty()) take_further_exits(open, next_row - open.run.row);
            if (open.exit <= open.run.length) {
                next_exit_ = std::min(next_exit_, open.run.row + open.exit);
                ++place;
                continue;
            }
            if (&open != &open_.back()) open = std::move(open_.back());
            open_.pop_back();
        }
    }

    void take_exit(OpenRun& open) {
        const Match& run = open.run;
        const Position exit = open.exit++;
        for (const Entry& entry : open.waiting) {
            if (entry.offset + k_ > exit || entry.surplus <= open.best.surplus) continue;
            open.best = entry;
            open.link = RunLinks::none;
        }
        steps_ += open.waiting.size();

        const auto score = static_cast<std::size_t>(open.best.surplus + exit);
        const Position column = run.column + exit;
        if (score <= thresholds_.top() && thresholds_[score] <= column) return;
        thresholds_.raise_top(score);
        std::size_t lower = score;
        for (; thresholds_[lower] > column; --lower) thresholds_[lower] = column;
        links_.set(lower + 1, score, link_of(open));

        steps_ += open_.size();
        const std::int64_t row = run.row + exit;
        for (OpenRun& other : open_) {
            const std::int64_t offset = std::max(row - other.run.row, std::int64_t{column} - other.run.column);
            offer(other, score, offset, open.link);
        }
    }

    // With no other run to offer them to, the exits after one that was taken only lower a threshold each.
    void take_further_exits(OpenRun& open, Position last_exit) {
        const Position end = std::min(open.run.length, last_exit) + 1;
        if (open.exit >= end) return;
        const std::int64_t surplus = open.best.surplus;
        thresholds_.raise_top(surplus + end - 1);
        for (Position exit = std::exchange(open.exit, end); exit < end; ++exit) {
            if (thresholds_[surplus + exit] <= open.run.column + exit) continue;
            thresholds_[surplus + exit] = open.run.column + exit;
            links_.set(surplus + exit, surplus + exit, link_of(open));
        }
    }

    RunLinks::Id link_of(OpenRun& open) {
        const Match& run = open.run;
        const Position entry = open.best.offset;
        if (open.link == RunLinks::none) {
            open.link = links_.add({run.row + entry, run.column + entry, run.length - entry}, open.best.parent);
        }
        return open.link;
    }

    const RunProblem& problem_;
    Position k_;
    Thresholds thresholds_;
    RunLinks links_;
    std::vector<OpenRun> open_;
    Position next_exit_ = UINT32_MAX;
    std::uint64_t steps_ = 0;
};

}  // namespace

std::optional<Solution> chain_runs_plus(const RunProblem& problem) {
    return RunChainPlus(problem).solve();
}

}  // namespace lcsk::engine
