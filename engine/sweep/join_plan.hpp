// The order in which one join takes its sequences, and which of their meetings are wanted.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/sweep/seed_join.hpp"

namespace lcsk::engine {

// In every bucket each member probes the table, which holds the seeds of the members before it, and adds its own. So
// every two members meet once.
struct JoinPlan {
    struct Member {
        const SeedIndex* index;
        bool probes = false;    // it has a partner before it
        bool inserted = false;  // it has a partner after it
    };

    static constexpr std::uint32_t unwanted = UINT32_MAX;

    std::vector<Member> members;
    std::span<const JoinPair> pairs;
    // At [prober * members.size() + inserted]: twice the pair's place in `pairs`, plus one if the prober is its B.
    std::vector<std::uint32_t> meetings;

    // Takes leading pairs, at least one, while they share enough sequences to gain from one join.
    explicit JoinPlan(std::span<const JoinPair> candidates);
};

}  // namespace lcsk::engine
