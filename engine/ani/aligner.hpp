// Base-by-base alignment across the gap between two anchors, and outwards from the last one.
#pragma once

#include <optional>

#include "engine/ani/band_kernel.hpp"
#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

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

    // All of both ranges, or nothing where they are too long or not homologous throughout.
    std::optional<Tally> bridge(Stretch rows, Stretch columns);

    // The most homologous alignment that starts at the ranges' beginnings, or going backward at their ends.
    Extension extend(Stretch rows, Stretch columns, Direction direction);

private:
    struct Trace {
        Tally tally;
        int fall;             // the most that the score loses over any part
        Extension best_part;  // the leading part of greatest homology
    };

    std::int64_t count_mismatches(Position row, Position column, Position length) const;
    void load(Stretch rows, Stretch columns, Direction direction);
    Trace trace_best(const BandOutcome& outcome) const;
    Trace trace(std::ptrdiff_t i, std::ptrdiff_t j) const;

    const Packed& a_;
    const Packed& b_;
    const Stop& stop_;
    Band band_;
};

}  // namespace lcsk::engine::ani
