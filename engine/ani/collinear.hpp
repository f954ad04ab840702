// Step 2 of `ani`: anchors are linked into collinear paths, each within one record of either genome.
//
// An anchor's worth is that of the best path that ends with it: the bases in its anchors, less a little for the
// distance between them and more for changes of diagonal. Paths are read off from the best end down, and no anchor is
// in two. Unlike LCSk, this charges for leaving a diagonal, so a path does not stray through tandem repeats.
// Cost: O(1) an anchor, since only a few recent anchors on near diagonals are tried as its predecessor.
#pragma once

#include <span>
#include <vector>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

// At 80% identity an anchor of 16 comes about every 180 bases, and a gap ten times that is rare.
inline constexpr std::int64_t longest_gap = 2000;

struct Path {
    std::size_t strand;
    std::int64_t bases;
    std::vector<Match> anchors;  // in order and not overlapping
};

// Appends the paths with at least `least_bases` in their anchors.
void find_paths(std::span<const Match> anchors, const Sequence& a, const Sequence& b, std::size_t strand,
                std::int64_t least_bases, std::vector<Path>& paths, const Stop& stop);

// The peak for each anchor, its place in a path included.
inline constexpr std::uint64_t path_bytes_per_anchor = 56;

}  // namespace lcsk::engine::ani
