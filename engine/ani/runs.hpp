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
    RunFinder(const Genome& a, const Genome& b, Offset length) : pair(a, b), k(length) {}

    struct Found {
        std::span<const Match> runs;  // Ordered by row.
        Offset least_score;           // The runs along the alignment alone hold this many k-strings.
        Offset most_score;            // The rows of all the runs hold this many.
    };

    // Nothing where k is short for the block, or the block repetitive.
    std::optional<Found> find(const Alignment& block);

    // The rest is for the kernel.
    PairReader pair;
    Offset k;
    // B's words, chained by hash. An entry is its column plus `first_entry`, which rises from block to block so that
    // nothing need be cleared.
    std::vector<Position> last_with_hash;
    std::vector<Position> earlier_with_hash;
    Offset first_entry = 1;
    std::vector<Position> stretch_ends;
    std::vector<Match> inner_runs;  // A mismatch of their own segment ends these on both sides.
    std::vector<Match> other_runs;
    std::vector<Match> runs;
};

}  // namespace lcsk::engine::ani
