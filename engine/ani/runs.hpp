// The exactly matching runs of a block: those along its alignment, and all those that its best chain could use.
#pragma once

#include <optional>
#include <vector>

#include "engine/ani/alignment.hpp"
#include "engine/ani/pair_reader.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine::ani {

// Rows and columns count from the block's corner.
std::vector<Match> aligned_runs(const Alignment& block, const Genome& a, const Genome& b, Offset shortest);

// Finds the maximal matches of k or more bases within a block, on those diagonals that a chain of a known score allows.
//
// A short word is stored for every s-th position of B and looked up for every t-th of A. Since s and t have no common
// factor, the two meet once in any s * t positions of a diagonal, and so within every run. Nearly all meetings lie on
// the alignment. Those are passed over, and their runs read off the alignment itself.
class RunFinder {
public:
    RunFinder(const Genome& a, const Genome& b, Offset k) : pair_(a, b), k_(k) {}

    struct Found {
        std::span<const Match> runs;  // Ordered by row.
        Offset least_score;           // The runs along the alignment alone hold this many k-strings.
    };

    // Nothing where k is short for the block, or the block repetitive.
    std::optional<Found> find(const Alignment& block);

private:
    class WordIndex;

    Offset take_aligned_runs(const Alignment& block);
    bool take_other_runs(const Alignment& block, Offset least_score);
    Offset matches_from(Offset row, Offset column);
    Offset matches_before(Offset row, Offset column, Offset most);

    PairReader pair_;
    Offset k_;
    Range in_a_;
    Range in_b_;
    std::vector<Position> last_with_hash_;
    std::vector<Position> earlier_with_hash_;
    std::vector<Match> inner_runs_;  // A mismatch of their own segment ends these on both sides.
    std::vector<Match> other_runs_;
    std::vector<Match> runs_;
};

}  // namespace lcsk::engine::ani
