#include "engine/ani/alignment.hpp"

#include <algorithm>

namespace lcsk::engine::ani {
namespace {

// An assembler only guesses the length of a run of N, so a gap in or beside one is no difference between the genomes.
bool touches_unknown_run(const Genome& genome, Range gap) {
    constexpr Offset shortest_run = 8;
    return genome.unknown_count({gap.begin - shortest_run, gap.begin + shortest_run}) >= shortest_run ||
           genome.unknown_count({gap.end - shortest_run, gap.end + shortest_run}) >= shortest_run;
}

}  // namespace

AlignmentCounts count_columns(std::span<const Segment> segments, const Genome& a, const Genome& b) {
    const bool all_known = a.unknown_runs().empty() && b.unknown_runs().empty();
    AlignmentCounts counts;
    for (std::size_t index = 0; index < segments.size(); ++index) {
        const Segment& segment = segments[index];
        counts.matches += segment.length - segment.mismatches - segment.unknown;
        counts.mismatches += segment.mismatches;
        if (index == 0) continue;
        const Range in_a{segments[index - 1].a_end(), segment.a};
        const Range in_b{segments[index - 1].b_end(), segment.b};
        if (!all_known && (touches_unknown_run(a, in_a) || touches_unknown_run(b, in_b))) continue;
        ++counts.gaps;
        counts.a_in_gaps += in_a.size() - (all_known ? 0 : a.unknown_count(in_a));
        counts.b_in_gaps += in_b.size() - (all_known ? 0 : b.unknown_count(in_b));
    }
    return counts;
}

void mirror(std::span<Segment> segments, const Genome& a, const Genome& b) {
    std::ranges::reverse(segments);
    for (Segment& segment : segments) {
        segment.a = 2 * a.size() - segment.a_end();
        segment.b = 2 * b.size() - segment.b_end();
    }
}

}  // namespace lcsk::engine::ani
