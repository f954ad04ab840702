// A local alignment, as the segments between its gaps. Every value of `ani` is counted from these.
#pragma once

#include <span>
#include <vector>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

// Bases of A and B that are aligned one to one.
struct Segment {
    Offset a = 0;
    Offset b = 0;
    Offset length = 0;
    Position mismatches = 0;
    Position unknown = 0;  // The pairs in which either base is unknown.

    Offset a_end() const { return a + length; }
    Offset b_end() const { return b + length; }
};

struct AlignmentCounts {
    Offset matches = 0;
    Offset mismatches = 0;
    Offset gaps = 0;
    Offset a_in_gaps = 0;
    Offset b_in_gaps = 0;

    Offset columns() const { return matches + mismatches + a_in_gaps + b_in_gaps; }
    Offset aligned_a() const { return matches + mismatches + a_in_gaps; }
    Offset aligned_b() const { return matches + mismatches + b_in_gaps; }
    Offset score(const Scoring& scoring) const {
        return scoring.match * matches - scoring.mismatch * mismatches - scoring.gap_opening * gaps -
               scoring.gap_extension * (a_in_gaps + b_in_gaps);
    }
};

// Within one record of each genome: on A's plus strand, and on either strand of B.
struct Alignment {
    std::vector<Segment> segments;
    AlignmentCounts counts;

    Range in_a() const { return {segments.front().a, segments.back().a_end()}; }
    Range in_b() const { return {segments.front().b, segments.back().b_end()}; }
};

// The segments must have their own counts.
AlignmentCounts count_columns(std::span<const Segment> segments, const Genome& a, const Genome& b);

// Reads the segments along the other strand of both genomes.
void mirror(std::span<Segment> segments, const Genome& a, const Genome& b);

}  // namespace lcsk::engine::ani
