#include "engine/ani/packing.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/packing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void pack(std::span<const Symbol> symbols, std::uint8_t* out) {
    std::size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<std::uint32_t> d;
    const hn::Repartition<std::uint8_t, decltype(d)> bytes;
    const hn::Rebind<std::uint8_t, decltype(d)> packed;
    for (; done + hn::Lanes(bytes) <= symbols.size(); done += hn::Lanes(bytes)) {
        const auto codes = hn::LoadU(bytes, &symbols[done]);
        auto four = hn::BitCast(d, hn::IfThenZeroElse(hn::Eq(codes, hn::Set(bytes, unmatchable)), codes));
        four = hn::Or(four, hn::ShiftRight<6>(four));
        hn::StoreU(hn::TruncateTo(packed, hn::Or(four, hn::ShiftRight<12>(four))), packed, out + done / 4);
    }
#endif
    for (; done < symbols.size(); ++done) {
        const unsigned base = symbols[done] == unmatchable ? 0 : symbols[done];
        out[done / 4] = static_cast<std::uint8_t>(done % 4 == 0 ? base : out[done / 4] | base << 2 * (done % 4));
    }
}

// The 32 bases from `shift` bits into a byte.
HWY_INLINE std::uint64_t word_at(const std::uint8_t* bytes, unsigned shift) {
    return Genome::load(bytes) >> shift | Genome::load(bytes + 1) << (8 - shift);
}

// G is 10 and C is 01, while A and T have their two bits equal.
Offset count_g_excess(const std::uint8_t* bases, Range range) {
    Offset excess = 0;
    for (Offset at = range.begin; at < range.end; at += 32) {
        std::uint64_t word = word_at(bases + at / 4, 2 * (at & 3));
        if (range.end - at < 32) word &= 3 * first_flags(range.end - at);
        excess += std::popcount(word ^ all_flags) - 32;
    }
    return excess;
}

// The compiler vectorises both loops.
void copy(const std::uint8_t* HWY_RESTRICT bases, Range range, bool reverse_complement, std::uint8_t* HWY_RESTRICT out,
          Offset to) {
    const Offset kept = to & 3;
    out += to / 4;
    const std::uint8_t first = *out;
    const Offset words = (kept + range.size() + 31) / 32;
    const Offset start = reverse_complement ? range.end + kept - 32 : range.begin - kept;
    const std::uint8_t* in = bases + (start >> 2);
    const unsigned shift = 2 * (start & 3);
    if (reverse_complement) {
        for (Offset index = 0; index < words; ++index) {
            const std::uint64_t word = reverse_complement_of(word_at(in - 8 * index, shift));
            std::memcpy(out + 8 * index, &word, sizeof word);
        }
    } else {
        for (Offset index = 0; index < words; ++index) {
            const std::uint64_t word = word_at(in + 8 * index, shift);
            std::memcpy(out + 8 * index, &word, sizeof word);
        }
    }
    *out ^= (*out ^ first) & 3 * first_flags(kept);
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(pack);
HWY_EXPORT(count_g_excess);
HWY_EXPORT(copy);

void pack_symbols(std::span<const Symbol> symbols, std::uint8_t* out) {
    HWY_DYNAMIC_DISPATCH(pack)(symbols, out);
}

Offset g_excess_of(const std::uint8_t* bases, Range range) {
    return HWY_DYNAMIC_DISPATCH(count_g_excess)(bases, range);
}

void copy_bases(const std::uint8_t* bases, Range range, bool reverse_complement, std::uint8_t* out, Offset to) {
    HWY_DYNAMIC_DISPATCH(copy)(bases, range, reverse_complement, out, to);
}

}  // namespace lcsk::engine::ani
#endif
