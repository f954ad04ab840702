// Base-by-base alignment across the gap between two anchors, and outwards from the last one.
#pragma once

#include <optional>

#include "engine/ani/band_kernel.hpp"
#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

inline Tally exact_match(std::int64_t length) {
    return {length, length, match_gain * length};
}

// Ranges must lie within one stretch.
class Aligner {
public:
    enum class Direction { forward, backward };

    struct Extension {
        Position rows = 0;
        Position columns = 0;
        Tally tally;
    };

    Aligner(const Packed& a, const Packed& b, const Stop& stop) : a_(a), b_(b), stop_(stop) {}

    // All of both ranges, or nothing where they are too long or the alignment falls by more than deepest_fall.
    std::optional<Tally> bridge(Stretch rows, Stretch columns);

    // The best alignment that starts at the ranges' beginnings, or going backward at their ends.
    Extension extend(Stretch rows, Stretch columns, Direction direction);

private:
    struct Trace {
        Tally tally;
        int fall;
    };

    std::int64_t count_mismatches(Position row, Position column, Position length) const;
    void load(Stretch rows, Stretch columns, Direction direction);
    Extension best_cell(const BandOutcome& outcome) const;
    Trace trace(std::ptrdiff_t i, std::ptrdiff_t j) const;

    const Packed& a_;
    const Packed& b_;
    const Stop& stop_;
    Band band_;
};

}  // namespace lcsk::engine::ani
