#include "engine/sweep/seed_scheme.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace lcsk::engine {
namespace {

// Shorter parts are often equal within a window, and every tie stores a further seed.
constexpr unsigned shortest_part = 5;

// The widest window whose seeds each occur at most a few dozen times in a sequence of this length.
unsigned choose_window(std::uint64_t k, unsigned length_bits) {
    for (unsigned window = tag::flank_bases; window > 1; --window) {
        if (k < window + shortest_part) continue;
        const std::uint64_t seed_length = k - window + 1;
        if (seed_length >= 16 || 2 * seed_length + 5 >= length_bits) return window;
    }
    return 1;
}

// The tag's bits for flank bases [first, first + count), counted from the leftmost of the eight.
std::uint32_t flank_bits(unsigned first, unsigned count) {
    return ((1U << 2 * count) - 1) << 2 * first;
}

}  // namespace

SeedScheme::SeedScheme(Alphabet symbols, std::uint64_t k, bool both, std::uint64_t typical_length)
    : alphabet(symbols), both_strands(both) {
    const auto length_bits = static_cast<unsigned>(std::bit_width(typical_length));
    window = alphabet == Alphabet::dna ? choose_window(k, length_bits) : 1;
    length = static_cast<unsigned>(std::min<std::uint64_t>(k - window + 1, longest_seed));
    if (window > 1 && length <= 16) part_count = std::min(1 + (length - shortest_part) / window, 3U);
    // A sequence has 50 or more seeds in a bucket, and a whole tile's bucket fits the cache. From 12 bits on, bucket
    // and key together tell apart all the seeds of the default k.
    bucket_bits = std::max(std::clamp(length_bits, 8U, 20U) - 8, std::clamp(length_bits, 12U, 26U) - 12);
    for (const bool flipped : {false, true}) {
        for (unsigned windows = 0; windows < masks_[0].size(); ++windows) {
            masks_[flipped][windows] = make_masks(flipped, windows);
        }
    }
}

// The marked k-strings are consecutive.
TagMasks SeedScheme::make_masks(bool flipped, unsigned windows) const {
    if (windows == 0 || windows >> window != 0) return {};
    TagMasks masks{};
    if (alphabet != Alphabet::dna) {
        masks.equal.fill(tag::key | 0xFF00);
        masks.before = tag::edge | 0xFF;
        return masks;
    }
    const unsigned nearest = std::countr_zero(windows);
    const unsigned furthest = std::bit_width(windows) - 1;
    for (unsigned index = 0; index < tag::flank_bases; ++index) {
        const unsigned before = std::min(nearest + index, furthest);
        const unsigned on_the_left = flipped ? window - 1 - before : before;
        masks.equal[index] = tag::key | flank_bits(tag::flank_bases - on_the_left, window - 1);
    }
    masks.before = tag::edge | flank_bits(flipped ? tag::flank_bases : tag::flank_bases - furthest - 1, furthest + 1);
    return masks;
}

// Half of all strings are the lesser of their two strands, and about half of those are ever picked.
double SeedScheme::equal_by_chance(std::size_t seed_count) const {
    return std::ldexp(4.0 * static_cast<double>(seed_count), (alphabet == Alphabet::dna ? -2 : -4) * int(length));
}

}  // namespace lcsk::engine
