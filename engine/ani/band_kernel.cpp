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

// What the cells of one step offer to a gap that goes on to the right, and to one that goes down.
struct GapOffers {
    static constexpr std::ptrdiff_t edge = Band::lane_multiple;
    alignas(32) std::array<Score, Band::most_lanes + 2 * edge> right;
    alignas(32) std::array<Score, Band::most_lanes + 2 * edge> down;

    GapOffers() {
        right.fill(Band::unreached);
        down.fill(Band::unreached);
    }
};

BandOutcome fill(Band& band) {
    const hn::CappedTag<Score, Band::lane_multiple> tag;
    const auto width = static_cast<std::ptrdiff_t>(hn::Lanes(tag));
    const std::ptrdiff_t lanes = band.lanes;
    const std::ptrdiff_t last_step = band.rows + band.columns;
    if (std::ssize(band.cells) < (last_step + 2) * lanes) band.cells.resize((last_step + 2) * lanes);
    Score* cells = band.cells.data() + lanes;
    std::fill_n(cells - lanes, 2 * lanes, Band::unreached);
    cells[band.origin_lane] = 0;
    std::array<GapOffers, 2> offers;
    offers[0].right[GapOffers::edge + band.origin_lane] = -gap_opening - gap_extension;
    offers[0].down[GapOffers::edge + band.origin_lane] = -gap_opening - gap_extension;
    const Score* const a_at_origin = &band.a_reversed[Band::padding + band.rows - band.origin_lane];
    const Score* const b_at_origin = &band.b[Band::padding - 1 - band.origin_lane];

    const auto gain = hn::Set(tag, match_gain);
    const auto loss = hn::Set(tag, -mismatch_cost);
    const auto opening = hn::Set(tag, gap_opening);
    const auto extension = hn::Set(tag, gap_extension);
    BandOutcome outcome{false, 0, 0};
    for (std::ptrdiff_t window = 0; window <= last_step && !outcome.fell; window += Band::window_steps) {
        auto highest = hn::Set(tag, Band::unreached);
        const std::ptrdiff_t end = std::min(window + Band::window_steps, last_step + 1);
        for (std::ptrdiff_t step = std::max<std::ptrdiff_t>(window, 1); step < end; ++step) {
            const std::ptrdiff_t odd = step & 1;
            const Score* from_left = &offers[1 - odd].right[GapOffers::edge + odd - 1];
            const Score* from_above = &offers[1 - odd].down[GapOffers::edge + odd];
            const Score* a = a_at_origin - (step >> 1);
            const Score* b = b_at_origin + (step >> 1) + odd;
            Score* now = cells + step * lanes;
            for (std::ptrdiff_t lane = 0; lane < lanes; lane += width) {
                const auto equal = hn::Eq(hn::LoadU(tag, a + lane), hn::LoadU(tag, b + lane));
                const auto paired =
                    hn::SaturatedAdd(hn::Load(tag, now - 2 * lanes + lane), hn::IfThenElse(equal, gain, loss));
                const auto left = hn::LoadU(tag, from_left + lane);
                const auto above = hn::LoadU(tag, from_above + lane);
                const auto cell = hn::Max(paired, hn::Max(left, above));
                const auto opened = hn::SaturatedSub(cell, opening);
                hn::Store(hn::SaturatedSub(hn::Max(opened, left), extension), tag,
                          &offers[odd].right[GapOffers::edge + lane]);
                hn::Store(hn::SaturatedSub(hn::Max(opened, above), extension), tag,
                          &offers[odd].down[GapOffers::edge + lane]);
                hn::Store(cell, tag, now + lane);
                highest = hn::Max(highest, cell);
            }
        }
        const Score window_best = hn::GetLane(hn::MaxOfLanes(tag, highest));
        if (window_best > outcome.best) outcome = {false, window_best, window};
        outcome.fell = window_best < outcome.best - deepest_fall;
    }
    return outcome;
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
