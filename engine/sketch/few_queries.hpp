// Screens sequences one at a time against a few queries, so that a large collection's sketches need not be held or
// merged.
//
// The queries' keys set three bits each in a word of a small table, a blocked Bloom filter (Putze, Sanders and Singler
// 2007). Vectors test a sketch's keys against it, and only the few that it lets through are looked up.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/sketch/screen.hpp"

namespace lcsk::engine {

class FewQueries {
public:
    // With more, an inverted index of all the sketches is as quick.
    static constexpr std::size_t max_count = 32;

    // There are at most max_count.
    FewQueries(const Screen& screen, std::vector<SketchedSequence> queries);

    // It is true wherever the screen passes the sequence with a query, and seldom otherwise.
    bool may_pass(const SketchedSequence& sequence) const;

    // Gives the bits that a key sets in its word of the table.
    static std::uint32_t bits_of(std::uint32_t key) {
        return 1U << key % 32 | 1U << key / 32 % 32 | 1U << key / 1024 % 32;
    }

private:
    Screen screen_;
    std::vector<SketchedSequence> queries_;
    std::vector<std::uint64_t> holders_;  // Each has a key in its upper half and a query in its lower. They ascend.
    std::vector<std::uint32_t> filter_;
    int word_shift_ = 0;  // A key's highest bits choose its word, so ascending keys read the table in order.
};

}  // namespace lcsk::engine
