// A sketch is a sample of a dna sequence's seeds, chosen by their content, so that related sequences choose alike.
//
// A seed is 18 bases under the pattern 110110...11, which skips the third base of every codon where it lies in frame.
// Each seed has a tier, the same on both strands: one in 2^t has a tier of t or more. A sketch of level t holds just
// those, so sketches nest, and two of different levels are compared at the sparser one, as in FracMinHash.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/sequence.hpp"

namespace lcsk::engine {

class KeyFilter;

// Shares its keys with its copies, and so is cheap to pass by value.
class Sketch {
public:
    static constexpr int seed_weight = 18;
    static constexpr int seed_span = 26;
    static constexpr int sparsest_level = 10;
    // Goes up whenever a sequence's keys change, so that a file that stores sketches can tell.
    static constexpr int version = 1;
    // The stored form is the level, then the count of keys at each level from 1 on, then the tiers, sparsest first.
    static constexpr std::size_t header_words = 1 + sparsest_level;

    // The level of a job without thresholds, and so the one to store. Only pairs with a short sequence need denser.
    static int densest_level(std::uint64_t length);

    // No sketch, with no keys.
    Sketch() = default;
    // `level` is from 0 to sparsest_level. Of the tiers under `filtered_below`, only what `filter` may have is kept.
    Sketch(const Sequence& sequence, int level, const KeyFilter* filter = nullptr, int filtered_below = 0);

    // Reads the stored form in place, and touches only its header. `owner` keeps the words alive, unless the caller
    // does. Nothing where the header does not fit the words.
    static std::optional<Sketch> in_place(std::span<const std::uint32_t> words, std::shared_ptr<const void> owner = {});
    std::vector<std::uint32_t> stored_form() const;

    explicit operator bool() const { return words_ != nullptr; }
    int level() const { return level_; }
    // The same sequence's sketch at this level, or at its own if that is sparser.
    Sketch thinned(int level) const;

    std::uint32_t size() const { return size_at(level_); }
    // `level` is no denser than its own.
    std::uint32_t size_at(int level) const {
        if (level > sparsest_level || words_ == nullptr) return 0;
        return level == 0 ? stored_keys_ : words_[level];
    }
    // The distinct keys of the seeds of one tier, in ascending order. `tier` is no lower than its level.
    std::span<const std::uint32_t> keys(int tier) const {
        if (words_ == nullptr) return {};
        return {words_ + header_words + size_at(tier + 1), words_ + header_words + size_at(tier)};
    }
    std::uint64_t bytes() const { return sizeof(std::uint32_t) * (header_words + size()); }

    bool operator==(const Sketch& other) const { return stored_form() == other.stored_form(); }

private:
    std::shared_ptr<const void> owner_;
    const std::uint32_t* words_ = nullptr;
    int level_ = sparsest_level;
    std::uint32_t stored_keys_ = 0;  // The header has no count for level 0.
};

// Counts the keys that both have, which all belong to the sparser one's level.
std::uint32_t count_shared(const Sketch& a, const Sketch& b);

}  // namespace lcsk::engine
