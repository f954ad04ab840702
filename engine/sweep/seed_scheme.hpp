// Which places of a sequence are indexed, and what is kept of each.
//
// A seed is a string a little shorter than k, so that a k-string holds `window` consecutive seeds. Of every `window`
// consecutive seeds those with the least hash are indexed (minimizers: Roberts et al. 2004). Equal k-strings pick the
// same seeds, so no match is missed, and only 2 / (window + 1) of all places are stored.
//
// Each carries a 32-bit tag, from which the join can tell without reading either sequence whether two seeds lie in the
// first k-string of a maximal match:
//
//     bits 31..18  key      more of the hash whose leading bits chose the bucket
//     bit  17      edge     the seed is so near the end of its stretch that a flank may not be real
//     bit  16      flipped  the seed stands for its reverse complement, and so do its flanks
//     bits 15..8   right    the four bases after the seed; for other alphabets, more of the hash
//     bits  7..0   left     the four bases, or the one other symbol, before it
#pragma once

#include <array>
#include <cstdint>

#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

namespace tag {
inline constexpr unsigned key_bits = 14;
inline constexpr std::uint32_t key = ~std::uint32_t{0} << (32 - key_bits);
inline constexpr std::uint32_t edge = 1U << 17;
inline constexpr std::uint32_t flipped = 1U << 16;
inline constexpr unsigned flank_bases = 4;
}  // namespace tag

struct SeedScheme {
    static constexpr unsigned longest_seed = 256;

    Alphabet alphabet;
    bool both_strands;
    unsigned length;  // length + window - 1 is at most k
    unsigned window;  // at most tag::flank_bases
    unsigned bucket_bits;

    // Two seeds lie in equal k-strings only if their tags agree on all the bits of one of these.
    std::array<std::uint32_t, tag::flank_bases> window_masks;
    // The symbols that precede a seed in its own sequence, for a tag that is not flipped and one that is. Where two
    // seeds agree on them all, an earlier pair of seeds has found the same match.
    std::array<std::uint32_t, 2> before_masks;

    SeedScheme(Alphabet symbols, std::uint64_t k, bool both, std::uint64_t typical_length);

    std::size_t bucket_count() const { return std::size_t{1} << bucket_bits; }
    // The share of places that are indexed, in a sequence without repeats.
    double density() const { return 2.0 / (window + 1); }
};

}  // namespace lcsk::engine
