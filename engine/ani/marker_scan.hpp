// Markers: the few places of a genome from which alignments start.
//
// A seed is the bases under the pattern 110110...11, which skips the third base of every codon where it lies in frame
// (as in discontiguous MegaBLAST). A position is a marker where sums of its seed's bases take a certain value. That is
// decided for 32 positions at once, is the same on both strands, and never holds in a repeat of one or two bases. So
// a genome's markers are found again by reading it, and no list of them is stored.
#pragma once

#include <algorithm>
#include <array>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

struct MarkerScheme {
    // The bases in a seed: an even number from 8 to 18.
    int weight;
    // One position in 2^sparse_bits is a marker, and the markers of a higher number are among those of a lower.
    // It is at most 6, or 4 below a weight of 12.
    int sparse_bits;

    Offset span() const { return 3 * weight / 2 - 1; }
    std::uint64_t seed_mask() const { return 0xF3CF3CF3CF3CF3CF & ((std::uint64_t{1} << 2 * span()) - 1); }
};

struct Marker {
    Offset position;
    std::uint64_t hash;  // It is the same for a seed and its reverse complement.
};

inline constexpr Offset batch_bases = 2048;
using MarkerBatch = std::array<Marker, batch_bases>;

inline Marker marker_at(const Genome& genome, Offset position, Offset span, std::uint64_t seed_mask) {
    const std::uint64_t plus = genome.window(position) & seed_mask;
    const std::uint64_t minus = reverse_complement_of(plus) >> 2 * (32 - span) & seed_mask;
    const std::uint64_t product = std::min(plus, minus) * 0x9E3779B97F4A7C15;
    return {position, (product ^ product >> 32) * 0xD6E8FEB86659FD93};
}

// The markers among at most `batch_bases` positions of the plus strand, written into `batch`. Each 64 positions
// come before the next 64.
std::span<Marker> list_markers(const Genome& genome, MarkerScheme scheme, Range positions, MarkerBatch& batch);

}  // namespace lcsk::engine::ani
