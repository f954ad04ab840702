// An upper bound on the chains through each part of the table, by which most runs can be dropped before they are
// sorted.
//
// The table is cut into squares. A square's weight is the most symbols that its runs could give to a chain. A chain
// passes through squares that go only down and to the right, so it holds no more symbols than the heaviest such path.
// Two passes over the grid give the heaviest path through each square. Cost: O(runs), as there are at most a few
// squares for each.
#pragma once

#include <cstdint>

#include "engine/sweep/runs.hpp"

namespace lcsk::engine {

class RunGrid {
public:
    // A chain takes from a run a multiple of `step` symbols.
    void build(const StrandRuns& runs, std::size_t rows, std::size_t columns, Position step);

    // No chain holds more symbols than this.
    std::uint64_t most_symbols() const { return most_symbols_; }

    // Replaces `kept` by the runs through which a chain of that many symbols may pass.
    void keep_runs(const StrandRuns& runs, std::uint64_t symbols, Buffer<Match>& kept);

    static std::uint64_t bytes(std::uint64_t run_count);

private:
    struct Squares {
        unsigned side_bits = 0;
        std::size_t width = 0;

        Position side() const { return Position{1} << side_bits; }
        std::size_t at(Match run) const { return (run.row >> side_bits) * width + (run.column >> side_bits); }
        bool hold_whole(Match run) const {
            const Position last = run.length - 1;
            return ((run.row ^ (run.row + last)) | (run.column ^ (run.column + last))) >> side_bits == 0;
        }
        template <class Visit>
        void for_each_part(Match run, const Visit& visit) const;
    };

    void find_paths_from_start();
    void add_paths_to_end();

    Squares squares_;
    Buffer<Position> weights_;
    // For each square, the weight of the heaviest path up to it, and then of the heaviest through it.
    Buffer<Position> heaviest_;
    bool has_whole_paths_ = false;
    std::uint64_t most_symbols_ = 0;
};

}  // namespace lcsk::engine
