// A tier is decided by eight tests and then by two bits of a hash. A test is the parity of one bit of four bases: two
// neighbours, and the two that mirror them in the seed. That is the same on both strands, is found for 64 positions at
// once, and fails throughout a repeat of one, two or three bases, which therefore never enters a sketch.
#include "engine/sketch/sketch.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "engine/core/sort.hpp"
#include "engine/sketch/key_filter.hpp"

namespace lcsk::engine {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr int tests_a_plane = 4;
constexpr int parity_tests = 2 * tests_a_plane;
constexpr std::size_t block_words = 64;

struct Tiers : std::array<std::vector<std::uint32_t>, Sketch::sparsest_level + 1> {
    const KeyFilter* filter = nullptr;
    int filtered_below = 0;
};

// One of the two bits of some bases. A last word serves the seeds that start in the one before.
using Plane = std::array<std::uint64_t, block_words + 1>;

std::uint64_t bits_from(const Plane& plane, std::size_t word, int offset) {
    return plane[word] >> offset | plane[word + 1] << 1 << (63 - offset);
}

// Gathers the lowest bit of each byte.
std::uint64_t lowest_bits(std::uint64_t bytes) {
    return (bytes & 0x0101010101010101) * 0x0102040810204080 >> 56;
}

void fill_planes(std::span<const Symbol> bases, std::size_t words, std::array<Plane, 2>& planes) {
    std::array<Symbol, 64> padded{};
    for (std::size_t word = 0; word < words; ++word) {
        const std::span<const Symbol> rest = bases.subspan(std::min(bases.size(), 64 * word));
        if (rest.size() < 64) std::ranges::copy(rest, padded.begin());
        const Symbol* const first = rest.size() < 64 ? padded.data() : rest.data();
        std::uint64_t low = 0;
        std::uint64_t high = 0;
        for (int offset = 0; offset < 64; offset += 8) {
            std::uint64_t eight = 0;
            std::memcpy(&eight, first + offset, sizeof eight);
            low |= lowest_bits(eight) << offset;
            high |= lowest_bits(eight >> 1) << offset;
        }
        planes[0][word] = low;
        planes[1][word] = high;
    }
}

std::uint64_t reversed_bits(std::uint64_t bits) {
    bits = __builtin_bswap64(bits);
    bits = (bits >> 4 & 0x0F0F0F0F0F0F0F0F) | (bits & 0x0F0F0F0F0F0F0F0F) << 4;
    bits = (bits >> 2 & 0x3333333333333333) | (bits & 0x3333333333333333) << 2;
    return (bits >> 1 & 0x5555555555555555) | (bits & 0x5555555555555555) << 1;
}

// `window` has the low bits of 32 bases in its lower half, and their high bits in its upper half.
void add_seed(std::uint64_t window, int level, Tiers& tiers) {
    constexpr std::uint64_t both_halves = 0x100000001;
    constexpr std::uint64_t pattern = 0b11011011011011011011011011 * both_halves;
    constexpr std::uint64_t tested = 0b1001001001 * both_halves;
    const std::uint64_t plus = window & pattern;
    const std::uint64_t minus = std::rotr(reversed_bits(~window), 64 - Sketch::seed_span) & pattern;
    std::uint64_t hash = std::min(plus, minus) * 0x9E3779B97F4A7C15;
    hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93;

    const std::uint64_t sums = plus ^ minus;
    const std::uint64_t failed = ~(sums ^ sums >> 1) & tested;
    const int first_failed = std::countr_zero(failed);
    const int tier = failed != 0 ? first_failed / 32 * tests_a_plane + first_failed % 32 / 3
                                 : parity_tests + std::countl_zero(static_cast<std::uint32_t>(hash) | 1U << 29);
    const auto key = static_cast<std::uint32_t>(hash >> 32);
    if (tier < level || failed == tested) return;
    if (tier >= tiers.filtered_below || tiers.filter->may_have(key)) tiers[tier].push_back(key);
}

// Clears the bit of each seed that fails one of the plane's first `count` tests.
void apply_tests(const Plane& plane, int count, std::span<std::uint64_t> passed) {
    if (count <= 0) return;
    std::array<std::uint64_t, tests_a_plane> waived{};
    for (int test = count; test < tests_a_plane; ++test) waived[test] = ~std::uint64_t{0};
    for (std::size_t word = 0; word < passed.size(); ++word) {
        const std::uint64_t low = plane[word] ^ bits_from(plane, word, 1);
        const std::uint64_t high = (plane[word + 1] ^ plane[word + 1] >> 1) << 1;
        const auto pairs_at = [&](int offset) { return low >> offset | high << (63 - offset); };
        const auto passes = [&](int test) {
            return (pairs_at(3 * test) ^ pairs_at(Sketch::seed_span - 2 - 3 * test)) | waived[test];
        };
        passed[word] &= passes(0) & passes(1) & passes(2) & passes(3);
    }
}

void add_stretch(std::span<const Symbol> bases, int level, Tiers& tiers) {
    std::array<Plane, 2> planes;
    std::array<std::uint64_t, block_words> passed;
    for (std::size_t start = 0; start + Sketch::seed_span <= bases.size(); start += 64 * block_words) {
        const std::size_t seeds = std::min(64 * block_words, bases.size() - start - Sketch::seed_span + 1);
        const std::size_t words = (seeds + 63) / 64;
        fill_planes(bases.subspan(start), words + 1, planes);
        std::fill_n(passed.begin(), words, ~std::uint64_t{0});
        passed[words - 1] >>= 64 * words - seeds;
        apply_tests(planes[0], level, std::span(passed).first(words));
        apply_tests(planes[1], level - tests_a_plane, std::span(passed).first(words));
        // Most words of a sparse level have no seed, and a branch on each could not be predicted.
        std::uint64_t occupied = 0;
        for (std::size_t word = 0; word < words; ++word) occupied |= std::uint64_t{passed[word] != 0} << word;
        for (; occupied != 0; occupied &= occupied - 1) {
            const int word = std::countr_zero(occupied);
            for (std::uint64_t left = passed[word]; left != 0; left &= left - 1) {
                const int offset = std::countr_zero(left);
                const auto low = static_cast<std::uint32_t>(bits_from(planes[0], word, offset));
                add_seed(low | bits_from(planes[1], word, offset) << 32, level, tiers);
            }
        }
    }
}

}  // namespace

// A short sequence keeps one seed in 2, and a bacterial genome one in 128. Lengths between two powers of two share a
// level, and so are neighbours among a job's ids.
int Sketch::densest_level(std::uint64_t length) {
    const auto bits = static_cast<int>(std::bit_width(length));
    if (bits <= 14) return 1;
    return bits >= 20 ? 7 : std::max(2, bits - 14);
}

Sketch::Sketch(const Sequence& sequence, int level, const KeyFilter* filter, int filtered_below) : level_(level) {
    Tiers tiers{{}, filter, filtered_below};
    for (int tier = std::max(level, filtered_below); tier <= sparsest_level; ++tier)
        tiers[tier].reserve((sequence.size() >> tier) * 5 / 8 + 16);
    for (const Stretch& stretch : sequence.stretches()) {
        add_stretch(sequence.symbols().subspan(stretch.begin, stretch.end - stretch.begin), level, tiers);
    }
    std::size_t total = 0;
    for (std::vector<std::uint32_t>& keys : tiers) {
        sort_hashes(keys);
        keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
        total += keys.size();
    }
    auto words = std::make_shared<std::vector<std::uint32_t>>();
    words->reserve(header_words + total);
    words->resize(header_words);
    for (int tier = sparsest_level; tier >= level; --tier) {
        words->insert(words->end(), tiers[tier].begin(), tiers[tier].end());
        (*words)[tier] = static_cast<std::uint32_t>(words->size() - header_words);
    }
    (*words)[0] = level;
    stored_keys_ = static_cast<std::uint32_t>(total);
    words_ = words->data();
    owner_ = std::move(words);
}

std::optional<Sketch> Sketch::in_place(std::span<const std::uint32_t> words, std::shared_ptr<const void> owner) {
    if (words.size() < header_words || words[0] > sparsest_level) return std::nullopt;
    const std::span<const std::uint32_t> sizes = words.first(header_words).subspan(std::max(words[0], 1U));
    const std::size_t key_count = words.size() - header_words;
    if (!std::ranges::is_sorted(sizes, std::greater())) return std::nullopt;
    if (words[0] == 0 ? sizes[0] > key_count : sizes[0] != key_count) return std::nullopt;
    Sketch sketch;
    sketch.owner_ = std::move(owner);
    sketch.words_ = words.data();
    sketch.level_ = static_cast<int>(words[0]);
    sketch.stored_keys_ = static_cast<std::uint32_t>(key_count);
    return sketch;
}

std::vector<std::uint32_t> Sketch::stored_form() const {
    if (words_ == nullptr) return {};
    std::vector<std::uint32_t> words(words_, words_ + header_words + size());
    std::fill_n(words.begin(), level_, 0);
    words[0] = level_;
    return words;
}

Sketch Sketch::thinned(int level) const {
    Sketch sketch = *this;
    sketch.level_ = std::clamp(level, level_, sparsest_level);
    return sketch;
}

std::uint32_t count_shared(const Sketch& a, const Sketch& b) {
    std::uint32_t shared = 0;
    for (int tier = std::max(a.level(), b.level()); tier <= Sketch::sparsest_level; ++tier) {
        const std::span<const std::uint32_t> of_a = a.keys(tier);
        const std::span<const std::uint32_t> of_b = b.keys(tier);
        for (std::size_t in_a = 0, in_b = 0; in_a < of_a.size() && in_b < of_b.size();) {
            const std::uint32_t key_a = of_a[in_a];
            const std::uint32_t key_b = of_b[in_b];
            shared += key_a == key_b ? 1 : 0;
            in_a += key_a <= key_b ? 1 : 0;
            in_b += key_b <= key_a ? 1 : 0;
        }
    }
    return shared;
}

}  // namespace lcsk::engine
