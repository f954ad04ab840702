#include "engine/ani/diagonal.hpp"

#include <algorithm>

// The loops are scalar. They are compiled for each instruction set to get the one that counts bits.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/diagonal.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

// Takes whole windows until one has too many mismatches or would pass `length`, or for too long holds no known base.
HWY_INLINE void take_windows(PairReader& pair, Segment& segment, Offset length, int most_mismatches,
                             Offset longest_unknown) {
    for (Offset unknown_run = 0; segment.length + window_bases <= length && unknown_run <= longest_unknown;) {
        const Offset known_length = std::min({length, pair.unknown_a.next(segment.a_end()) - segment.a,
                                              pair.unknown_b.next(segment.b_end()) - segment.b});
        const std::uint8_t* a = pair.a.byte_of(segment.a_end());
        const std::uint8_t* b = pair.b.byte_of(segment.b_end());
        const unsigned a_shift = 2 * (segment.a_end() & 3);
        const unsigned b_shift = 2 * (segment.b_end() & 3);
        const Offset windows = (known_length - segment.length) / window_bases;
        Offset window = 0;
        Position mismatches = 0;
        for (; window < windows; ++window, a += window_bases / 4, b += window_bases / 4) {
            const int count = std::popcount(differing(Genome::load(a) >> a_shift, Genome::load(b) >> b_shift));
            if (count > most_mismatches) break;
            mismatches += count;
        }
        segment.length += window * window_bases;
        segment.mismatches += mismatches;
        if (window < windows || segment.length + window_bases > length) return;

        const int count = std::popcount(pair.mismatches(segment.a_end(), segment.b_end()));
        if (count > most_mismatches) return;
        const int unknown = std::popcount(pair.unknown(segment.a_end(), segment.b_end()));
        unknown_run = unknown == window_bases ? unknown_run + window_bases : 0;
        segment.length += window_bases;
        segment.mismatches += count;
        segment.unknown += unknown;
    }
}

// The bases across from a longer run of N are left free, since their partners may lie in another contig.
void follow(PairReader& pair, Segment& segment, Offset length) {
    take_windows(pair, segment, length, most_window_mismatches, 500);
}

Segment count(PairReader& pair, Offset a, Offset b, Offset length) {
    Segment segment{a, b};
    if (length >= window_bases) take_windows(pair, segment, length, window_bases, INT64_MAX);
    const BaseFlags rest = first_flags(length - segment.length);
    segment.mismatches += std::popcount(pair.mismatches(segment.a_end(), segment.b_end()) & rest);
    segment.unknown += std::popcount(pair.unknown(segment.a_end(), segment.b_end()) & rest);
    segment.length = length;
    return segment;
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(follow);
HWY_EXPORT(count);

void follow_diagonal(PairReader& pair, Segment& segment, Offset a_end, Offset b_end) {
    HWY_DYNAMIC_DISPATCH(follow)(pair, segment, std::min(a_end - segment.a, b_end - segment.b));
}

Segment counted(PairReader& pair, Offset a, Offset b, Offset length) {
    return HWY_DYNAMIC_DISPATCH(count)(pair, a, b, length);
}

}  // namespace lcsk::engine::ani
#endif
