// Step 3 of `ani`: paths become alignments.
//
// Paths are taken best first, and each keeps to the bases that those before it left free in both genomes, so no base
// lies in two blocks. Gaps between anchors are aligned; a block ends at one that is not homologous, and both its ends
// are then extended. Afterwards the paths are offered what is left of each genome alone: further copies of a repeat
// count as aligned, but not towards the identity.
#pragma once

#include <vector>

#include "engine/ani/collinear.hpp"

namespace lcsk::engine::ani {

struct Alignment {
    std::vector<AlignedBlock> blocks;  // by row
    std::uint64_t aligned_a = 0;       // bases, repeats included
    std::uint64_t aligned_b = 0;
};

Alignment align_paths(std::vector<Path> paths, const Genome& a, const Genome& b, std::int64_t least_bases,
                      std::size_t k, const Stop& stop);

}  // namespace lcsk::engine::ani
