// A set of keys that may err by holding too many: a blocked Bloom filter (Putze, Sanders and Singler 2007).
//
// Where a few sequences are set against many, the keys of the many are sent through a filter of the few, and only the
// small part that gets through is sorted. A filter that is too small lets more through, and changes no result.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/sketch/sketch.hpp"

namespace lcsk::engine {

class KeyFilter {
public:
    // With room for a word a key, a few other keys in a thousand get through.
    KeyFilter(std::uint64_t key_count, std::uint64_t most_bytes);
    // From the words of another filter.
    explicit KeyFilter(std::vector<std::uint32_t> words);
    std::span<const std::uint32_t> words() const { return words_; }

    // Thread-safe, but not beside the calls below.
    void add(const Sketch& sketch);

    bool may_have(std::uint32_t key) const { return (words_[key >> word_shift_] & bits_of(key)) == bits_of(key); }
    // Appends the keys for which may_have holds.
    void select(std::span<const std::uint32_t> keys, std::vector<std::uint32_t>& selected) const;

    // The three bits that a key sets in its word.
    static std::uint32_t bits_of(std::uint32_t key) {
        return 1U << key % 32 | 1U << key / 32 % 32 | 1U << key / 1024 % 32;
    }

private:
    std::vector<std::uint32_t> words_;  // A power of two of them.
    int word_shift_;                    // A key's highest bits choose its word, so ascending keys read in order.
};

}  // namespace lcsk::engine
