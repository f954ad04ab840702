#include "engine/ani/band.hpp"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/band.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Score = Band::Score;
constexpr hn::CappedTag<Score, 32> d;
constexpr hn::RebindToUnsigned<decltype(d)> bytes;
constexpr Offset width = hn::MaxLanes(d);
constexpr Offset vector_count = Band::lanes / width;
constexpr Offset middle_lane = Band::lanes / 2;
using Vector = hn::Vec<decltype(d)>;

struct Lanes {
    Vector part[vector_count];
};

#if HWY_TARGET == HWY_SCALAR

template <bool one_after>
HWY_INLINE Vector straddle(Vector low, Vector high) {
    return one_after ? high : low;
}

HWY_INLINE Vector scores_of(const Score* table, const std::uint8_t* a, const std::uint8_t* b) {
    return hn::Set(d, ((*a | *b) & Band::no_base) != 0 ? 0 : table[*a | *b]);
}

template <int factor>
HWY_INLINE void spread(std::uint64_t bases, std::uint8_t* out) {
    for (int base = 0; base < 32; ++base, bases >>= 2) out[base] = (bases & 3) * factor;
}

HWY_INLINE int highest_of(Vector scores) {
    return hn::GetLane(scores);
}

#else

// Of two neighbouring vectors, the lanes that start one after the first, or one before the second.
template <bool one_after>
HWY_INLINE Vector straddle(Vector low, Vector high) {
    // Bytes shift only within blocks of 16.
    const Vector middle = hn::ConcatLowerUpper(d, high, low);
    if constexpr (one_after) return hn::CombineShiftRightBytes<1>(d, width > 16 ? middle : high, low);
    return hn::CombineShiftRightBytes<15>(d, high, width > 16 ? middle : low);
}

HWY_INLINE Vector scores_of(const Score* table, const std::uint8_t* a, const std::uint8_t* b) {
    const auto index = hn::Or(hn::LoadU(bytes, a), hn::LoadU(bytes, b));
    return hn::TableLookupBytesOr0(hn::LoadDup128(d, table), hn::BitCast(d, index));
}

// Writes 32 packed bases as a byte each.
template <int factor>
HWY_INLINE void spread(std::uint64_t bases, std::uint8_t* out) {
    alignas(16) static constexpr std::uint8_t code_of_nibble[16] = {
        0, factor, 2 * factor, 3 * factor, factor, 0, 0, 0, 2 * factor, 0, 0, 0, 3 * factor};
    const auto all = hn::BitCast(bytes, hn::Set(hn::Repartition<std::uint64_t, decltype(d)>(), bases));
    const auto own_bits = hn::BitCast(bytes, hn::Set(hn::Repartition<std::uint32_t, decltype(d)>(), 0xC0300C03));
    for (Offset done = 0; done < 32; done += width) {
        const auto bits = hn::And(hn::TableLookupBytes(all, hn::ShiftRight<2>(hn::Iota(bytes, done))), own_bits);
        const auto nibble = hn::And(hn::Or(bits, hn::ShiftRight<4>(bits)), hn::Set(bytes, 15));
        hn::StoreU(hn::TableLookupBytes(hn::LoadDup128(bytes, code_of_nibble), nibble), bytes, out + done);
    }
}

HWY_INLINE int highest_of(Vector scores) {
    if constexpr (width > 16) scores = hn::Max(scores, hn::ConcatLowerUpper(d, scores, scores));
    scores = hn::Max(scores, hn::CombineShiftRightBytes<8>(d, scores, scores));
    scores = hn::Max(scores, hn::CombineShiftRightBytes<4>(d, scores, scores));
    scores = hn::Max(scores, hn::CombineShiftRightBytes<2>(d, scores, scores));
    return hn::GetLane(hn::Max(scores, hn::CombineShiftRightBytes<1>(d, scores, scores)));
}

#endif

// Unpacks 32 more bases of both ranges. A is read from its other strand, which puts it backward.
HWY_INLINE void unpack(Band& band, PairReader& pair, Range in_a, Range in_b, Offset done) {
    std::uint8_t* a_out = &band.a_backward[Band::most_bases - done - 32];
    std::uint8_t* b_out = &band.b_forward[Band::padding + done];
    spread<4>(pair.a.word(2 * pair.a.size() - in_a.begin - done - 32), a_out);
    spread<1>(pair.b.word(in_b.begin + done), b_out);
    const auto absent = [&](UnknownBases& unknown, Range range) {
        const Offset left = std::max<Offset>(range.size() - done, 0);
        return unknown.flags(range.begin + done) | (left < 32 ? all_flags & ~first_flags(left) : 0);
    };
    for (BaseFlags flags = absent(pair.unknown_a, in_a); flags != 0; flags &= flags - 1) {
        a_out[31 - std::countr_zero(flags) / 2] = Band::no_base;
    }
    for (BaseFlags flags = absent(pair.unknown_b, in_b); flags != 0; flags &= flags - 1) {
        b_out[std::countr_zero(flags) / 2] = Band::no_base;
    }
}

// The scores with which a gap in either genome would enter the next step, the cells of the last two steps, and the
// highest cell of each lane since the last check.
struct Front {
    Lanes gap_down;
    Lanes gap_right;
    Lanes odd_cells;
    Lanes even_cells;
    Lanes highest;
};

struct GapCosts {
    Vector first_base;
    Vector further_base;
};

template <bool odd>
HWY_INLINE void take_step(Front& front, const GapCosts& costs, const Score* table, const std::uint8_t* a,
                          const std::uint8_t* b, Score* out) {
    const Vector lowest = hn::Set(d, INT8_MIN);
    Lanes& cells = odd ? front.odd_cells : front.even_cells;
    Lanes& moved = odd ? front.gap_down : front.gap_right;
    const Lanes before = moved;
    HWY_UNROLL(4)
    for (Offset part = 0; part < vector_count; ++part) {
        moved.part[part] =
            odd ? straddle<true>(before.part[part], part + 1 < vector_count ? before.part[part + 1] : lowest)
                : straddle<false>(part > 0 ? before.part[part - 1] : lowest, before.part[part]);
        Vector& down = front.gap_down.part[part];
        Vector& right = front.gap_right.part[part];
        const Vector paired = hn::SaturatedAdd(cells.part[part], scores_of(table, a + part * width, b + part * width));
        const Vector cell = hn::Max(hn::Max(paired, odd ? right : down), odd ? down : right);
        // A gap that follows a gap is never better than going on with it, or than a mismatch.
        const Vector opened = hn::SaturatedSub(paired, costs.first_base);
        down = hn::Max(hn::SaturatedSub(down, costs.further_base), opened);
        right = hn::Max(hn::SaturatedSub(right, costs.further_base), opened);
        cells.part[part] = cell;
        front.highest.part[part] = hn::Max(front.highest.part[part], cell);
        hn::Store(cell, d, out + part * width);
    }
}

HWY_INLINE Band::Cell first_cell_with(const Band& band, const Lanes& highest, int score, Offset step) {
    Offset lane = 0;
    HWY_UNROLL(4)
    for (Offset part = vector_count - 1; part >= 0; --part) {
        const Offset found = hn::FindFirstTrue(d, hn::Eq(highest.part[part], hn::Set(d, score)));
        lane = found < 0 ? lane : part * width + found;
    }
    Offset first = 0;
    HWY_UNROLL(16)
    for (Offset later = Band::steps_between_checks; later > 0; --later) {
        first = band.cells[(step + later) * Band::lanes + lane] == score ? step + later : first;
    }
    const Offset i = first / 2 + middle_lane - lane;
    return {i, first - i};
}

Band::Outcome fill_band(Band& band, PairReader& pair, Range in_a, Range in_b, int deepest_fall) {
    const int first_gap_cost = band.scoring.gap_opening + band.scoring.gap_extension;
    const GapCosts costs{hn::Set(d, first_gap_cost), hn::Set(d, band.scoring.gap_extension)};
    // On Arm, g++ cannot compile the implicit constructor of vectors, which the braces avoid.
    Front front{};
    HWY_UNROLL(4)
    for (Offset part = 0; part < vector_count; ++part) {
        front.even_cells.part[part] = hn::Load(d, &band.cells[part * width]);
        front.odd_cells.part[part] = hn::Set(d, INT8_MIN);
        front.gap_down.part[part] = hn::SaturatedSub(front.even_cells.part[part], costs.first_base);
        front.gap_right.part[part] = front.gap_down.part[part];
    }
    const Offset last_step = std::min(in_a.size() + in_b.size(), 2 * std::min(in_a.size(), in_b.size()) + Band::lanes);
    unpack(band, pair, in_a, in_b, 0);
    Offset unpacked = 32;

    Band::Outcome outcome;
    int best = Band::corner_score;
    for (Offset step = 0; step < last_step; step += Band::steps_between_checks) {
        if (step == Band::most_steps) return {outcome.best, best > Band::corner_score};
        if (unpacked <= (step + Band::steps_between_checks) / 2 + middle_lane)
            unpack(band, pair, in_a, in_b, std::exchange(unpacked, unpacked + 32));
        HWY_UNROLL(4)
        for (Vector& part : front.highest.part) part = hn::Set(d, INT8_MIN);
        const std::uint8_t* a = &band.a_backward[Band::most_bases - step / 2 - middle_lane];
        const std::uint8_t* b = &band.b_forward[Band::padding + step / 2 - middle_lane];
        Score* out = &band.cells[(step + 1) * Band::lanes];
        HWY_UNROLL(1)
        for (Offset base = 0; base < Band::steps_between_checks / 2; ++base, out += 2 * Band::lanes) {
            take_step<true>(front, costs, band.pair_scores.data(), a - base, b + base, out);
            take_step<false>(front, costs, band.pair_scores.data(), a - base - 1, b + base, out + Band::lanes);
        }
        Vector all = front.highest.part[0];
        HWY_UNROLL(4)
        for (const Vector& part : front.highest.part) all = hn::Max(all, part);
        const int highest = highest_of(all);
        if (highest < best - deepest_fall) break;
        if (highest <= best) continue;
        best = highest;
        outcome.best = first_cell_with(band, front.highest, best, step);
        const BaseFlags ahead = pair.mismatches(in_a.begin + outcome.best.i, in_b.begin + outcome.best.j);
        if (best > Band::highest_score || std::popcount(ahead) < most_window_mismatches) return {outcome.best, true};
    }
    return outcome;
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(fill_band);

Band::Band(const Scoring& given) : scoring(given) {
    for (std::size_t index = 0; index < pair_scores.size(); ++index) {
        pair_scores[index] = static_cast<Score>(index / 4 + index % 4 == 3 ? scoring.match : -scoring.mismatch);
    }
    a_backward.fill(no_base);
    b_forward.fill(no_base);
    std::fill_n(cells.begin(), lanes, INT8_MIN);
    cells[lanes / 2] = corner_score;
}

Band::Outcome Band::fill(PairReader& pair, Range in_a, Range in_b, int deepest_fall) {
    return HWY_DYNAMIC_DISPATCH(fill_band)(*this, pair, in_a, in_b, deepest_fall);
}

// Of equal choices it takes a pair of bases before a gap. Gaps are rare, so their lengths are searched for, not stored.
void Band::trace(Cell cell, std::vector<Segment>& segments) const {
    const auto place_of = [](Offset i, Offset j) { return (i + j) * lanes + (i + j) / 2 + lanes / 2 - i; };
    const auto holds = [&](Offset i, Offset j, int score) {
        return i >= 0 && j >= 0 && j - i >= -lanes && j - i < lanes && cells[place_of(i, j)] == score;
    };
    segments.clear();
    auto [i, j] = cell;
    Offset end = i;
    for (const Score* here = &cells[place_of(i, j)]; i > 0 && j > 0; --i, --j, here -= 2 * lanes) {
        const unsigned bases = a_backward[most_bases - i] | b_forward[padding + j - 1];
        if (here[-2 * lanes] + (bases < no_base ? pair_scores[bases] : 0) == *here) continue;
        int score = *here + scoring.gap_opening + scoring.gap_extension;
        Offset length = 1;
        for (; score <= INT8_MAX && !holds(i - length, j, score) && !holds(i, j - length, score); ++length) {
            score += scoring.gap_extension;
        }
        // No gap explains a cell that was held at the lowest score.
        if (score > INT8_MAX) continue;
        if (end > i) segments.push_back({i, j, end - i});
        (holds(i - length, j, score) ? i : j) -= length;
        end = i++;
        here = &cells[place_of(end, j++)] + 2 * lanes;
    }
    if (end > i) segments.push_back({i, j, end - i});
}

}  // namespace lcsk::engine::ani
#endif
