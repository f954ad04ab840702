#include "engine/sweep/seed_scan.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/sweep/seed_scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
// A 64-bit word holds the 16-base strings of 16 places and no more.
constexpr hn::CappedTag<std::uint32_t, 16> d;
using Vector = hn::Vec<decltype(d)>;
using Mask = hn::Mask<decltype(d)>;

constexpr std::size_t chunk_places = 512;
// The arrays of a chunk start this far before its first place, for the left flank and the windows that reach back.
constexpr std::size_t left_margin = tag::flank_bases;
constexpr std::size_t array_size = chunk_places + SeedScheme::longest_seed + 64;
using Array = std::array<std::uint32_t, array_size>;

// Element i becomes the 16 bases from `first + i`, or their reverse complement.
void spread_strings(const Packed& strand, bool reversed, std::ptrdiff_t first, std::size_t count, Array& strings) {
    const std::size_t lanes = hn::Lanes(d);
    const Vector ascending = hn::ShiftLeft<1>(hn::Iota(d, 0));
    const Vector down = reversed ? hn::Sub(hn::Set(d, 2 * lanes - 2), ascending) : ascending;
    const Vector up = hn::Sub(hn::Set(d, 31), down);
    const std::ptrdiff_t mirrored = strand.size() - 15 - lanes - first;
    for (std::size_t i = 0; i < count; i += lanes) {
        const std::uint64_t word = strand.word(reversed ? mirrored - i : first + i);
        const Vector low = hn::Shr(hn::Set(d, static_cast<std::uint32_t>(word)), down);
        const Vector high = hn::Shl(hn::Set(d, static_cast<std::uint32_t>(word >> 32) << 1), up);
        hn::StoreU(hn::Or(low, high), d, &strings[i]);
    }
}

// A seed of more than 16 bases is known by its first 16 and its last 16. That may join seeds that differ, never part
// equal ones.
Vector long_seed_code(Vector first, Vector last) {
    const Vector mixed = hn::Mul(first, hn::Set(d, 0x2C1B3C6D));
    return hn::Add(hn::Xor(mixed, hn::ShiftRight<15>(mixed)), last);
}

// Stores the picked lanes of vectors side by side, and may write as far as a whole vector would.
#if HWY_TARGET <= HWY_AVX3
class LaneCompressor {
public:
    explicit LaneCompressor(Mask picked) : picked_(picked) {}
    void store(Vector values, std::uint32_t* out) const { hn::StoreU(hn::Compress(values, picked_), d, out); }

private:
    Mask picked_;
};
#else
// Without an instruction for it, the Compress of Highway 1.0 copies a table of 1 KB to the stack at every call.
class LaneCompressor {
public:
    explicit LaneCompressor(Mask picked) {
        static_assert(hn::MaxLanes(d) <= 8);
        std::uint64_t bits = 0;
        hn::StoreMaskBits(d, picked, reinterpret_cast<std::uint8_t*>(&bits));
        order_ = orders[bits].data();
    }
    void store(Vector values, std::uint32_t* out) const {
        hn::StoreU(hn::TableLookupLanes(values, hn::SetTableIndices(d, order_)), d, out);
    }

private:
    // The set bits of each byte.
    alignas(32) static constexpr auto orders = [] {
        std::array<std::array<std::int32_t, 8>, 256> table{};
        for (unsigned bits = 0; bits < table.size(); ++bits) {
            std::size_t count = 0;
            for (unsigned rest = bits; rest != 0; rest &= rest - 1) table[bits][count++] = std::countr_zero(rest);
        }
        return table;
    }();

    const std::int32_t* order_;
};
#endif

// The bases, orders and window minima of a few hundred positions stay in the first-level cache between the passes.
class Chunk {
public:
    Chunk(const SeedScheme& scheme, const Packed& forward, const Packed& reverse, std::size_t begin, std::size_t count)
        : scheme_(scheme), begin_(begin), count_(count) {
        const std::size_t spread = count + scheme.length + 16;
        spread_strings(forward, false, begin - left_margin, spread, strings_);
        if (scheme.both_strands) spread_strings(reverse, true, begin - left_margin, spread, reversed_strings_);
        find_orders();
        find_window_minima();
    }

    void emit(Stretch stretch, ScannedSeeds& seeds) const {
        const std::size_t lanes = hn::Lanes(d);
        const std::size_t length = scheme_.length;
        const bool both_strands = scheme_.both_strands;
        const int bucket_bits = static_cast<int>(scheme_.bucket_bits);
        const Vector first_inner = hn::Set(d, stretch.begin + scheme_.window);
        const Vector room_needed = hn::Set(d, length + scheme_.window);
        const Vector low_byte = hn::Set(d, 0xFF);
        const Vector all_windows = hn::Set(d, (1U << scheme_.window) - 1);
        const Vector segment_start = hn::Set(d, seeds.segment_start);
        // The product's leading bits then tell apart all the seeds that are no longer than they.
        const Vector multiplier = hn::Set(d, 0x9E3779B1U << unused_bits(length));
        const bool near_edge =
            begin_ < stretch.begin + scheme_.window || begin_ + count_ + length + scheme_.window > stretch.end;

        seeds.make_room(2 * count_ + lanes);
        std::uint32_t* const buckets = seeds.buckets.data();
        std::uint32_t* const tags = seeds.tags.data();
        std::uint32_t* const offsets = seeds.offsets_and_windows.data();
        std::size_t stored = seeds.count;
        const auto store = [&](Mask picked, Vector bucket, Vector tag, Vector offset) HWY_ATTR {
            const LaneCompressor compressor(picked);
            compressor.store(bucket, buckets + stored);
            compressor.store(tag, tags + stored);
            compressor.store(offset, offsets + stored);
            stored += hn::CountTrue(d, picked);
        };
        const std::size_t count = count_;
        Vector position = hn::Iota(d, begin_);
        for (std::size_t place = 0; place < count; place += lanes, position = hn::Add(position, hn::Set(d, lanes))) {
            const std::size_t i = place + left_margin;
            const Windows windows = windows_at(i);
            Mask picked = hn::Ne(hn::And(windows.least, all_windows), hn::Zero(d));
            if (HWY_UNLIKELY(count - place < lanes)) picked = hn::And(picked, hn::FirstN(d, count - place));

            const auto [code, reversed_code] = codes_at(i, length, both_strands);
            const Vector lesser = hn::Min(code, reversed_code);
            const Vector hash = hn::Mul(lesser, multiplier);
            const Vector bucket = hn::ShiftRightSame(hn::ShiftRight<1>(hash), 31 - bucket_bits);
            const Vector offset = hn::ShiftLeft<Seed::window_bits>(hn::Sub(position, segment_start));
            Vector head = hn::And(hn::ShiftLeftSame(hash, bucket_bits), hn::Set(d, tag::key));
            if (near_edge) {
                const Mask at_edge = hn::Or(hn::Lt(position, first_inner),
                                            hn::Lt(hn::Sub(hn::Set(d, stretch.end), position), room_needed));
                head = hn::Or(head, hn::IfThenElseZero(at_edge, hn::Set(d, tag::edge)));
            }
            Vector flanks = hn::Or(hn::And(at(strings_, place), low_byte),
                                   hn::ShiftLeft<8>(hn::And(at(strings_, i + length), low_byte)));
            if (both_strands) {
                const Vector flipped =
                    hn::Or(hn::Or(hn::ShiftRight<24>(at(reversed_strings_, i + length)),
                                  hn::ShiftLeft<8>(hn::ShiftRight<24>(at(reversed_strings_, place)))),
                           hn::Set(d, tag::flipped));
                flanks = hn::IfThenElse(hn::Eq(lesser, code), flanks, flipped);
                // A seed that is its own reverse complement matches on both strands, so it is stored both ways. The
                // second copy marks no k-string.
                const Mask palindromes = hn::And(picked, hn::Eq(code, reversed_code));
                if (HWY_UNLIKELY(!hn::AllFalse(d, palindromes)))
                    store(palindromes, bucket, hn::Or(head, flipped), offset);
            }
            store(picked, bucket, hn::Or(head, flanks), hn::OrAnd(offset, windows.leftmost, all_windows));
        }
        seeds.count = stored;
    }

private:
    struct Codes {
        Vector forward;
        Vector reversed;
    };

    // Bit i stands for the window that starts i positions before a seed.
    struct Windows {
        Vector least;     // the seed has the window's least order
        Vector leftmost;  // and no seed before it in the window has too
    };

    static Vector at(const Array& array, std::size_t index) { return hn::LoadU(d, &array[index]); }
    static int unused_bits(std::size_t length) { return length < 16 ? static_cast<int>(32 - 2 * length) : 0; }

    HWY_INLINE Codes codes_at(std::size_t i, std::size_t length, bool both_strands) const {
        if (length > 16) {
            const Vector code = long_seed_code(at(strings_, i), at(strings_, i + length - 16));
            if (!both_strands) return {code, code};
            return {code, long_seed_code(at(reversed_strings_, i + length - 16), at(reversed_strings_, i))};
        }
        const Vector code = hn::And(at(strings_, i), hn::Set(d, ~std::uint32_t{0} >> unused_bits(length)));
        return {code, both_strands ? hn::ShiftRightSame(at(reversed_strings_, i), unused_bits(length)) : code};
    }

    HWY_INLINE Windows windows_at(std::size_t i) const {
        const Vector order = at(orders_, i);
        Vector least = hn::IfThenElseZero(hn::Eq(order, at(minima_, i)), hn::Set(d, 1));
        Vector tied = hn::Zero(d);
        for (unsigned before = 1; before < tag::flank_bases; ++before) {
            least = hn::Or(least, hn::IfThenElseZero(hn::Eq(order, at(minima_, i - before)), hn::Set(d, 1U << before)));
            tied = hn::Or(tied, hn::IfThenElseZero(hn::Eq(order, at(orders_, i - before)), hn::Set(d, ~0U << before)));
        }
        return {least, hn::AndNot(tied, least)};
    }

    void find_orders() {
        const std::size_t length = scheme_.part_length();
        const bool both_strands = scheme_.both_strands;
        const std::size_t end = left_margin + count_ + scheme_.window;
        const std::size_t last_part = (scheme_.part_count - 1) * scheme_.window;
        const std::size_t second_part = std::min<std::size_t>(scheme_.window, last_part);
        for (std::size_t i = 0; i < end + last_part; i += hn::Lanes(d)) {
            const auto [code, reversed_code] = codes_at(i, length, both_strands);
            // The constant keeps poly-A, whose code is 0, from always being the least.
            const Vector salted = hn::Xor(hn::Min(code, reversed_code), hn::Set(d, 0x5BD1E995));
            hn::Store(hn::Mul(salted, hn::Set(d, 0x85EBCA6B)), d, &orders_[i]);
        }
        for (std::size_t i = 0; i < end && last_part > 0; i += hn::Lanes(d)) {
            const Vector later = hn::Min(at(orders_, i + second_part), at(orders_, i + last_part));
            hn::Store(hn::Min(at(orders_, i), later), d, &orders_[i]);
        }
    }

    // Windows that pass the stretch's end only pick seeds that are not needed.
    void find_window_minima() {
        const std::size_t last = scheme_.window - 1;
        const std::size_t second = std::min<std::size_t>(1, last);
        const std::size_t third = std::min<std::size_t>(2, last);
        const std::size_t end = left_margin + count_;
        for (std::size_t i = 0; i < end; i += hn::Lanes(d)) {
            const Vector least = hn::Min(hn::Min(at(orders_, i), at(orders_, i + second)),
                                         hn::Min(at(orders_, i + third), at(orders_, i + last)));
            hn::Store(least, d, &minima_[i]);
        }
    }

    const SeedScheme& scheme_;
    std::size_t begin_;
    std::size_t count_;
    alignas(64) Array strings_;
    alignas(64) Array reversed_strings_;
    alignas(64) Array orders_;
    alignas(64) Array minima_;
};

}  // namespace

void scan_dna(const SeedScheme& scheme, const Packed& forward, const Packed& reverse, Stretch stretch,
              std::size_t begin, std::size_t end, ScannedSeeds& seeds) {
    for (; begin < end; begin += chunk_places) {
        Chunk(scheme, forward, reverse, begin, std::min(chunk_places, end - begin)).emit(stretch, seeds);
    }
}

}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {
namespace {

HWY_EXPORT(scan_dna);

// Every place is a seed. A long one is known by three words of it: its first, its middle and its last.
void scan_bytes(const SeedScheme& scheme, const Packed& symbols, Stretch stretch, std::size_t begin, std::size_t end,
                ScannedSeeds& seeds) {
    constexpr std::uint64_t multiplier = 0x9E3779B97F4A7C15;
    const std::size_t length = scheme.length;
    const std::uint64_t used = length < 8 ? (std::uint64_t{1} << 8 * length) - 1 : ~std::uint64_t{0};
    seeds.make_room(end - begin);
    for (std::size_t place = begin; place < end; ++place) {
        std::uint64_t mixed = (symbols.word(place) & used) * multiplier;
        if (length > 8) {
            mixed = (mixed ^ mixed >> 32 ^ symbols.word(place + (length - 8) / 2)) * multiplier;
            mixed = (mixed ^ mixed >> 32 ^ symbols.word(place + length - 8)) * multiplier;
        }
        const auto hash = static_cast<std::uint32_t>(mixed >> 32);
        seeds.buckets[seeds.count] = std::uint64_t{hash} >> (32 - scheme.bucket_bits);
        seeds.tags[seeds.count] = (hash << scheme.bucket_bits & tag::key) | (place == stretch.begin ? tag::edge : 0) |
                                  (mixed >> 20 & 0xFF00) | (symbols.word(place - 1) & 0xFF);
        seeds.offsets_and_windows[seeds.count++] = (place - seeds.segment_start) << Seed::window_bits | 1;
    }
}

}  // namespace

void scan_seeds(const SeedScheme& scheme, const Packed& forward, const Packed& reverse, Stretch stretch,
                std::size_t begin, std::size_t end, ScannedSeeds& seeds) {
    if (scheme.alphabet == Alphabet::dna) {
        HWY_DYNAMIC_DISPATCH(scan_dna)(scheme, forward, reverse, stretch, begin, end, seeds);
    } else {
        scan_bytes(scheme, forward, stretch, begin, end, seeds);
    }
}

}  // namespace lcsk::engine
#endif
