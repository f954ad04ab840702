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
// factor, the two meet once in any s * t positions of a diagonal, and so within every run.
class RunFinder {
public:
    RunFinder(const Genome& a, const Genome& b, Offset k) : pair_(a, b), k_(k) {}

    // The runs are ordered by row. There are none to be had where k is short for the block, or the block repetitive.
    std::optional<std::span<const Match>> find(const Alignment& block, Offset least_score);

private:
    Offset matches_from(Offset a, Offset b, Offset most);

    PairReader pair_;
    Offset k_;
    std::vector<Position> last_with_hash_;
    std::vector<Position> earlier_with_hash_;
    std::vector<Match> runs_;
};

}  // namespace lcsk::engine::ani
