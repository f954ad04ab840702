#include "engine/sweep/seed_scheme.hpp"

#include <algorithm>
#include <bit>

namespace lcsk::engine {
namespace {

// The widest window whose seeds are still rare in a sequence of this length.
unsigned choose_window(std::uint64_t k, unsigned length_bits) {
    for (unsigned window = tag::flank_bases; window > 1; --window) {
        if (k < window) continue;
        const std::uint64_t seed_length = k - window + 1;
        if (seed_length >= 16 || 2 * seed_length > length_bits) return window;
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
    // Some 300 seeds of each sequence in a bucket, so that a whole tile's bucket fits the cache. Chromosomes get fuller
    // buckets, since an index's segments grow with their number and must fit the cache too.
    bucket_bits = std::max(std::clamp(length_bits, 10U, 22U) - 10, std::clamp(length_bits, 12U, 26U) - 12);
    if (alphabet != Alphabet::dna) {
        window_masks.fill(tag::key | 0xFF00);
        before_masks.fill(0xFF);
        return;
    }
    for (unsigned index = 0; index < tag::flank_bases; ++index) {
        window_masks[index] = tag::key | flank_bits(tag::flank_bases - std::min(index, window - 1), window - 1);
    }
    before_masks = {flank_bits(tag::flank_bases - window, window), flank_bits(tag::flank_bases, window)};
}

}  // namespace lcsk::engine
