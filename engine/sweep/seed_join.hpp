// Joins the indexes of many pairs at once, so that a pair costs its matches and not a pass over both indexes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/sweep/seed_index.hpp"

namespace lcsk::engine {

// Two seeds that may lie in a match: A's position in the high half and B's, on its forward strand, in the low half.
// Every maximal match of at least k symbols has a hit, and few have more than two.
using Hit = std::uint64_t;

struct PairHits {
    // For the plus and the minus strand, a list from each thread that joined.
    std::array<std::vector<std::vector<Hit>>, 2> lists;
    // The pair is too repetitive for this method, and its lists are empty.
    bool overflowed = false;

    std::size_t count(std::size_t strand) const {
        std::size_t total = 0;
        for (const std::vector<Hit>& list : lists[strand]) total += list.size();
        return total;
    }
};

struct JoinPair {
    const SeedIndex* a;
    const SeedIndex* b;
    std::uint64_t most_hits;  // beyond which it overflows
};

// Joins as many leading pairs as go well together and fit `memory_bytes`, at least one and at most `most_pairs`, and
// returns their hits.
std::vector<PairHits> join_seeds(const SeedScheme& scheme, std::span<const JoinPair> pairs, std::size_t most_pairs,
                                 std::uint64_t memory_bytes, const Stop& stop);

}  // namespace lcsk::engine
