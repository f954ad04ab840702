#include "engine/ani/band.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/ani/diagonal.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/band.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Score = Band::Score;

#if HWY_TARGET == HWY_SCALAR

template <bool one_after, class Tag, class Vector>
HWY_INLINE Vector straddle(Tag /*d*/, Vector low, Vector high) {
    return one_after ? high : low;
}

template <class Tag, class Vector>
HWY_INLINE Vector scores_of(Tag d, Vector /*table*/, const Band& band, const std::uint8_t* a, const std::uint8_t* b) {
    return hn::Set(d, ((*a | *b) & Band::no_base) != 0 ? 0 : band.pair_scores[*a | *b]);
}

template <bool backward>
HWY_INLINE void spread(std::uint64_t bases, std::uint8_t* out) {
    for (int base = 0; base < 32; ++base, bases >>= 2)
        out[backward ? 31 - base : base] = (bases & 3) * (backward ? 4 : 1);
}

template <class Tag, class Vector>
HWY_INLINE int highest_of(Tag /*d*/, Vector scores) {
    return hn::GetLane(scores);
}

#else

// Of two neighbouring vectors, the lanes that start one after the first, or one before the second.
template <bool one_after, class Tag, class Vector>
HWY_INLINE Vector straddle(Tag d, Vector low, Vector high) {
    // Bytes shift only within blocks of 16.
    if constexpr (hn::MaxLanes(Tag()) > 16) (one_after ? high : low) = hn::ConcatLowerUpper(d, high, low);
    return hn::CombineShiftRightBytes<(one_after ? 1 : 15)>(d, high, low);
}

template <class Tag, class Vector>
HWY_INLINE Vector scores_of(Tag d, Vector table, const Band& /*band*/, const std::uint8_t* a, const std::uint8_t* b) {
    const hn::RebindToUnsigned<Tag> bytes;
    return hn::TableLookupBytesOr0(table, hn::BitCast(d, hn::Or(hn::LoadU(bytes, a), hn::LoadU(bytes, b))));
}

// Writes 32 packed bases as a byte each: in order, or backward and times four.
template <bool backward>
HWY_INLINE void spread(std::uint64_t bases, std::uint8_t* out) {
    constexpr hn::CappedTag<std::uint8_t, 32> bytes;
    constexpr int factor = backward ? 4 : 1;
    alignas(16) static constexpr std::uint8_t code_of_nibble[16] = {
        0, factor, 2 * factor, 3 * factor, factor, 0, 0, 0, 2 * factor, 0, 0, 0, 3 * factor};
    const auto all = hn::BitCast(
        bytes, hn::Set(hn::Repartition<std::uint64_t, decltype(bytes)>(), backward ? __builtin_bswap64(bases) : bases));
    const auto own_bits = hn::BitCast(
        bytes, hn::Set(hn::Repartition<std::uint32_t, decltype(bytes)>(), backward ? 0x030C30C0 : 0xC0300C03));
    for (std::size_t done = 0; done < 32; done += hn::MaxLanes(bytes)) {
        const auto bits = hn::And(hn::TableLookupBytes(all, hn::ShiftRight<2>(hn::Iota(bytes, done))), own_bits);
        const auto nibble = hn::And(hn::Or(bits, hn::ShiftRight<4>(bits)), hn::Set(bytes, 15));
        hn::StoreU(hn::TableLookupBytes(hn::LoadDup128(bytes, code_of_nibble), nibble), bytes, out + done);
    }
}

template <class Tag, class Vector>
HWY_INLINE int highest_of(Tag d, Vector scores) {
    if constexpr (hn::MaxLanes(Tag()) > 16) scores = hn::Max(scores, hn::ConcatLowerUpper(d, scores, scores));
    scores = hn::Max(scores, hn::CombineShiftRightBytes<8>(d, scores, scores));
    scores = hn::Max(scores, hn::CombineShiftRightBytes<4>(d, scores, scores));
    scores = hn::Max(scores, hn::CombineShiftRightBytes<2>(d, scores, scores));
    return hn::GetLane(hn::Max(scores, hn::CombineShiftRightBytes<1>(d, scores, scores)));
}

#endif

// Unpacks 32 more bases of both ranges.
HWY_INLINE void unpack(Band& band, PairReader& pair, Range in_a, Range in_b, Offset done) {
    std::uint8_t* a_out = &band.a_backward[Band::most_bases - done - 32];
    std::uint8_t* b_out = &band.b_forward[Band::padding + done];
    spread<true>(pair.a.word(in_a.begin + done), a_out);
    spread<false>(pair.b.word(in_b.begin + done), b_out);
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

// The last two steps of a band.
template <Offset lanes>
class Front {
public:
    HWY_INLINE explicit Front(Band& band)
        : table_(hn::LoadDup128(d, band.pair_scores.data())),
          first_base_cost_(hn::Set(d, band.scoring.gap_opening + band.scoring.gap_extension)),
          further_base_cost_(hn::Set(d, band.scoring.gap_extension)) {
        HWY_UNROLL(4)
        for (Offset part = 0; part < parts; ++part) {
            even_cells_[part] = hn::IfThenElse(hn::Eq(hn::Iota(d, part * width), hn::Set(d, lanes / 2)),
                                               hn::Set(d, Band::corner_score), hn::Set(d, INT8_MIN));
            hn::Store(even_cells_[part], d, &band.cells[part * width]);
            odd_cells_[part] = hn::Set(d, INT8_MIN);
            gap_right_[part] = gap_down_[part] = hn::SaturatedSub(even_cells_[part], first_base_cost_);
        }
    }

    // Fills the steps after this one up to the next check, and returns their highest score.
    HWY_INLINE int advance(Band& band, Offset step) {
        HWY_UNROLL(4)
        for (Vector& part : highest_) part = hn::Set(d, INT8_MIN);
        const std::uint8_t* a = &band.a_backward[Band::most_bases - step / 2 - lanes / 2];
        const std::uint8_t* b = &band.b_forward[Band::padding + step / 2 - lanes / 2];
        Score* out = &band.cells[(step + 1) * lanes];
        HWY_UNROLL(1)
        for (Offset base = 0; base < Band::steps_between_checks / 2; ++base, out += 2 * lanes) {
            take_step<true>(band, a - base, b + base, out);
            take_step<false>(band, a - base - 1, b + base, out + lanes);
        }
        Vector all = highest_[0];
        HWY_UNROLL(4)
        for (const Vector& part : highest_) all = hn::Max(all, part);
        return highest_of(d, all);
    }

    // The first lane that reached the score in the last advance.
    HWY_INLINE Offset lane_with(int score) const {
        Offset lane = 0;
        HWY_UNROLL(4)
        for (Offset part = parts - 1; part >= 0; --part) {
            const Offset found = hn::FindFirstTrue(d, hn::Eq(highest_[part], hn::Set(d, score)));
            lane = found < 0 ? lane : part * width + found;
        }
        return lane;
    }

private:
    static constexpr hn::CappedTag<Score, lanes> d{};
    static constexpr Offset width = hn::MaxLanes(d);
    static constexpr Offset parts = lanes / width;
    using Vector = hn::Vec<hn::CappedTag<Score, lanes>>;

    template <bool odd>
    HWY_INLINE void take_step(const Band& band, const std::uint8_t* a, const std::uint8_t* b, Score* out) {
        const Vector lowest = hn::Set(d, INT8_MIN);
        Vector* cells = odd ? odd_cells_ : even_cells_;
        Vector previous = lowest;
        HWY_UNROLL(4)
        for (Offset part = 0; part < parts; ++part) {
            Vector& down = gap_down_[part];
            Vector& right = gap_right_[part];
            if constexpr (odd) {
                down = straddle<true>(d, down, part + 1 < parts ? gap_down_[part + 1] : lowest);
            } else {
                const Vector moved = straddle<false>(d, previous, right);
                previous = right;
                right = moved;
            }
            const Vector paired =
                hn::SaturatedAdd(cells[part], scores_of(d, table_, band, a + part * width, b + part * width));
            cells[part] = hn::Max(hn::Max(paired, odd ? right : down), odd ? down : right);
            // A gap that follows a gap is never better than going on with it, or than a mismatch.
            const Vector opened = hn::SaturatedSub(paired, first_base_cost_);
            down = hn::Max(hn::SaturatedSub(down, further_base_cost_), opened);
            right = hn::Max(hn::SaturatedSub(right, further_base_cost_), opened);
            highest_[part] = hn::Max(highest_[part], cells[part]);
            hn::Store(cells[part], d, out + part * width);
        }
    }

    Vector table_;
    Vector first_base_cost_;
    Vector further_base_cost_;
    // The scores with which a gap in either genome would enter the next step. On Arm, g++ cannot compile the implicit
    // constructor of vectors, which the braces avoid.
    Vector gap_down_[parts]{};
    Vector gap_right_[parts]{};
    Vector odd_cells_[parts]{};
    Vector even_cells_[parts]{};
    Vector highest_[parts]{};
};

// The first cell of a lane that holds the score, in the steps after this one. There must be one.
template <Offset lanes>
HWY_INLINE Band::Cell first_cell_with(const Band& band, int score, Offset step, Offset lane) {
    unsigned found = 0;
    HWY_UNROLL(16)
    for (Offset later = Band::steps_between_checks; later > 0; --later) {
        found = 2 * found + (band.cells[(step + later) * lanes + lane] == score ? 1 : 0);
    }
    step += std::countr_zero(found) + 1;
    const Offset i = step / 2 + lanes / 2 - lane;
    return {i, step - i};
}

// To regain a deep drop an alignment needs a long good stretch, which a few windows ahead would show. Returns by how
// many diagonals the first such window is shifted.
HWY_NOINLINE std::optional<Offset> shift_of_recovery(PairReader& pair, Offset a, Offset b, int most_mismatches) {
    const Offset known = std::min(pair.unknown_a.next(a) - a, pair.unknown_b.next(b) - b);
    if (most_mismatches >= window_bases || known < tuning::looked_ahead.back() + 2 * window_bases)
        return tuning::least_wide_shift;
    for (const Offset ahead : tuning::looked_ahead) {
        const Shift shift = best_shift(pair, a + ahead, b + ahead);
        if (shift.mismatches <= most_mismatches) return shift.in_a + shift.in_b;
    }
    return std::nullopt;
}

template <Offset lanes>
HWY_INLINE Band::Outcome fill_lanes(Band& band, PairReader& pair, Range in_a, Range in_b, Band::Limits limits) {
    using enum Band::Next;
    constexpr bool is_narrow = lanes == Band::narrow_lanes;
    const Offset last_step = std::min(in_a.size() + in_b.size(), 2 * std::min(in_a.size(), in_b.size()) + lanes);
    Front<lanes> front(band);
    Offset unpacked = 0;
    Band::Cell best;
    int best_score = Band::corner_score;
    const int shallow_drop = std::min(limits.deepest_drop, tuning::shallow_drop);
    int drop = shallow_drop;
    for (Offset step = 0; step < last_step; step += Band::steps_between_checks) {
        if (step == Band::most_steps) return {best, best_score > Band::corner_score ? diagonal : end};
        if (unpacked < (step + Band::steps_between_checks + lanes) / 2)
            unpack(band, pair, in_a, in_b, std::exchange(unpacked, unpacked + 32));
        const int highest = front.advance(band, step);
        if (highest > best_score) {
            best_score = highest;
            best = first_cell_with<lanes>(band, highest, step, front.lane_with(highest));
            drop = shallow_drop;
            const BaseFlags ahead = pair.mismatches(in_a.begin + best.i, in_b.begin + best.j);
            const bool is_off_centre = std::abs(best.i - best.j) > lanes / 2;
            if (highest > Band::highest_score || is_off_centre || std::popcount(ahead) <= limits.most_mismatches)
                return {best, diagonal};
        } else if (highest < best_score - drop) {
            if (highest < best_score - limits.deepest_drop) return {best, end};
            const std::optional<Offset> shift =
                shift_of_recovery(pair, in_a.begin + best.i, in_b.begin + best.j, band.scoring.most_hopeful_mismatches);
            if (!shift) return {best, end};
            if (is_narrow && *shift + std::abs(best.i - best.j) >= tuning::least_wide_shift) return {best, wide_band};
            drop = limits.deepest_drop;
        }
    }
    return {best, end};
}

Band::Outcome fill_band(Band& band, PairReader& pair, Range in_a, Range in_b, Band::Limits limits) {
    return limits.wide ? fill_lanes<Band::wide_lanes>(band, pair, in_a, in_b, limits)
                       : fill_lanes<Band::narrow_lanes>(band, pair, in_a, in_b, limits);
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(fill_band);

Band::Band() {
    a_backward.fill(no_base);
    b_forward.fill(no_base);
}

Band::Outcome Band::fill(PairReader& pair, Range in_a, Range in_b, const Scoring& given, Limits limits) {
    if (given.match != scoring.match || given.mismatch != scoring.mismatch) {
        for (std::size_t index = 0; index < pair_scores.size(); ++index) {
            pair_scores[index] = static_cast<Score>(index / 4 == index % 4 ? given.match : -given.mismatch);
        }
    }
    scoring = given;
    lanes = limits.wide ? wide_lanes : narrow_lanes;
    return HWY_DYNAMIC_DISPATCH(fill_band)(*this, pair, in_a, in_b, limits);
}

// Of equal choices it takes a pair of bases before a gap. Gaps are rare, so their lengths are searched for, not stored.
void Band::trace(Cell cell, std::vector<Segment>& segments) const {
    const auto place_of = [&](Offset i, Offset j) { return (i + j) * lanes + (i + j) / 2 + lanes / 2 - i; };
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
