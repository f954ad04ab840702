// The two genomes of a pair, with what one thread needs for comparing windows of their bases.
#pragma once

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

struct PairReader {
    PairReader(const Genome& first, const Genome& second) : a(first), b(second), unknown_a(first), unknown_b(second) {}

    // Flags for the pairs of bases in the windows that start at the two positions.
    BaseFlags unknown(Offset in_a, Offset in_b) {
        return (unknown_a.flags(in_a) | unknown_b.flags(in_b)) & window_flags;
    }
    BaseFlags mismatches(Offset in_a, Offset in_b) {
        return differing(a.window(in_a), b.window(in_b)) & ~unknown(in_a, in_b);
    }
    BaseFlags not_matches(Offset in_a, Offset in_b) {
        return differing(a.window(in_a), b.window(in_b)) | unknown(in_a, in_b);
    }

    const Genome& a;
    const Genome& b;
    UnknownBases unknown_a;
    UnknownBases unknown_b;
};

}  // namespace lcsk::engine::ani
