// Which positions of a sequence are indexed, and what is kept of each.
//
// A seed is a string a little shorter than k, so that a k-string holds `window` consecutive seeds. Of every `window`
// consecutive seeds those of the least order are indexed (minimizers: Roberts et al. 2004). Equal k-strings pick the
// same seeds, so no match is missed. A seed's order is the least hash among a few of its parts, which lie `window`
// apart. One small hash then serves several windows, and about a third of the positions are stored (mod-minimizers:
// Groot Koerkamp and Pibiri 2024).
//
// Each seed carries a 32-bit tag, from which the join can tell without reading either sequence whether two seeds lie in
// the first k-string of a run, and where that starts:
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

struct Seed {
    static constexpr unsigned window_bits = tag::flank_bases;

    std::uint32_t tag;
    std::uint32_t offset_and_windows;

    // The offset counts from the start of the index's segment.
    std::uint32_t offset() const { return offset_and_windows >> window_bits; }
    // Bit i is set if this seed is the leftmost pick of the k-string that starts i symbols before it. Each k-string is
    // thus marked in exactly one seed, and each run is found once.
    std::uint32_t windows() const { return offset_and_windows % (1U << window_bits); }
    bool is_flipped() const { return (tag & tag::flipped) != 0; }
};

// A run starts with one of a seed's marked k-strings only if the two tags agree on all the bits of one of `equal`, and
// differ on some bit of `before` or have an edge.
struct alignas(32) TagMasks {
    std::array<std::uint32_t, tag::flank_bases> equal;
    std::uint32_t before;
};

struct SeedScheme {
    static constexpr unsigned longest_seed = 256;

    Alphabet alphabet;
    bool both_strands;
    unsigned length;  // length + window - 1 is at most k
    unsigned window;  // at most tag::flank_bases
    unsigned part_count = 1;
    unsigned bucket_bits;

    SeedScheme(Alphabet symbols, std::uint64_t k, bool both, std::uint64_t typical_length);

    std::size_t bucket_count() const { return std::size_t{1} << bucket_bits; }
    unsigned part_length() const { return length - (part_count - 1) * window; }
    // Whether seeds with the same bucket and key are sure to be equal.
    bool has_exact_keys() const { return alphabet == Alphabet::dna && 2 * length <= bucket_bits + tag::key_bits; }
    // The share of positions that are indexed in a sequence without repeats.
    double density() const { return (part_count + 1.0) / (part_count * window + 1); }
    // How many of `seed_count` random seeds are equal to another one.
    double equal_by_chance(std::size_t seed_count) const;

    const TagMasks& masks_for(Seed seed) const { return masks_[seed.is_flipped()][seed.windows()]; }

private:
    TagMasks make_masks(bool flipped, unsigned windows) const;

    std::array<std::array<TagMasks, 1U << Seed::window_bits>, 2> masks_;
};

}  // namespace lcsk::engine
