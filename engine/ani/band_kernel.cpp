#include "engine/ani/band_kernel.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/band_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<Score, Band::lane_multiple> d;
constexpr std::ptrdiff_t width = hn::MaxLanes(d);
using Vector = hn::Vec<decltype(d)>;

// Of two neighbouring vectors, the lanes that start one after the first, or one before the second.
template <bool one_after>
HWY_INLINE Vector straddle(Vector low, Vector high) {
#if HWY_TARGET == HWY_SCALAR
    return one_after ? high : low;
#else
    // Bytes shift only within blocks of 16.
    const Vector middle = hn::ConcatLowerUpper(d, high, low);
    if constexpr (one_after) return hn::CombineShiftRightBytes<2>(d, width > 8 ? middle : high, low);
    return hn::CombineShiftRightBytes<14>(d, high, width > 8 ? middle : low);
#endif
}

// What the cells of the last step offer to a gap that goes on to the right, and to one that goes down. These stay in
// registers, since a shifted load would have to wait for the store before it.
template <std::ptrdiff_t count>
struct Antidiagonal {
    Vector right[count];
    Vector down[count];
    Vector highest;

    // The lanes of an odd step lie half a lane further on.
    template <bool odd>
    HWY_INLINE void step(const Score* a, const Score* b, Score* cells) {
        const Vector unreached = hn::Set(d, Band::unreached);
        const Vector extension = hn::Set(d, gap_extension);
        Vector right_before = unreached;
        for (std::ptrdiff_t i = 0; i < count; ++i) {
            const Vector left = odd ? right[i] : straddle<false>(right_before, right[i]);
            const Vector above = odd ? straddle<true>(down[i], i + 1 < count ? down[i + 1] : unreached) : down[i];
            right_before = right[i];
            const auto equal = hn::Eq(hn::LoadU(d, a + i * width), hn::LoadU(d, b + i * width));
            const Vector paired =
                hn::SaturatedAdd(hn::Load(d, cells + (i - 2 * count) * width),
                                 hn::IfThenElse(equal, hn::Set(d, match_gain), hn::Set(d, -mismatch_cost)));
            const Vector cell = hn::Max(paired, hn::Max(left, above));
            const Vector opened = hn::SaturatedSub(cell, hn::Set(d, gap_opening));
            right[i] = hn::SaturatedSub(hn::Max(opened, left), extension);
            down[i] = hn::SaturatedSub(hn::Max(opened, above), extension);
            hn::Store(cell, d, cells + i * width);
            highest = hn::Max(highest, cell);
        }
    }
};

template <std::ptrdiff_t lanes>
BandOutcome fill_lanes(Band& band) {
    const std::ptrdiff_t last_step = band.rows + band.columns;
    if (std::ssize(band.cells) < (last_step + 2) * lanes) band.cells.resize((last_step + 2) * lanes);
    Score* const cells = band.cells.data() + lanes;
    std::fill_n(cells - lanes, 2 * lanes, Band::unreached);
    cells[band.origin_lane] = 0;
    Antidiagonal<lanes / width> last;
    for (std::ptrdiff_t i = 0; i < lanes / width; ++i) {
        last.right[i] = last.down[i] = hn::Sub(hn::Load(d, cells + i * width), hn::Set(d, gap_opening + gap_extension));
    }

    const Score* const a_at_origin = &band.a_reversed[Band::padding + band.rows - band.origin_lane];
    const Score* const b_at_origin = &band.b[Band::padding - 1 - band.origin_lane];
    BandOutcome outcome{false, 0, 0};
    for (std::ptrdiff_t window = 0; window <= last_step && !outcome.fell; window += Band::window_steps) {
        last.highest = hn::Set(d, Band::unreached);
        const std::ptrdiff_t end = std::min(window + Band::window_steps, last_step + 1);
        for (std::ptrdiff_t step = window; step < end; step += 2) {
            const Score* a = a_at_origin - step / 2;
            const Score* b = b_at_origin + step / 2;
            if (step > 0) last.template step<false>(a, b, cells + step * lanes);
            if (step + 1 < end) last.template step<true>(a, b + 1, cells + (step + 1) * lanes);
        }
        const Score window_best = hn::GetLane(hn::MaxOfLanes(d, last.highest));
        if (window_best > outcome.best) outcome = {false, window_best, window};
        outcome.fell = window_best < outcome.best - deepest_fall;
    }
    return outcome;
}

BandOutcome fill(Band& band) {
    constexpr std::array by_lanes{fill_lanes<16>, fill_lanes<32>, fill_lanes<48>, fill_lanes<Band::most_lanes>};
    return by_lanes[band.lanes / Band::lane_multiple - 1](band);
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(fill);

BandOutcome fill_band(Band& band) {
    return HWY_DYNAMIC_DISPATCH(fill)(band);
}

}  // namespace lcsk::engine::ani
#endif
