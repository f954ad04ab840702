// The order in which one join takes its sequences, and which two of them form a wanted pair.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/sweep/seed_index.hpp"

namespace lcsk::engine {

struct JoinPair {
    const SeedIndex* a;
    const SeedIndex* b;
    std::uint64_t most_hits;  // beyond which it overflows
};

// `rare` leaves out the seeds of which the B's have more than a few copies, and with them the runs that start there.
enum class JoinedSeeds : std::uint8_t { all, rare };

// In every bucket each member probes a table, which holds the seeds of the members before it, and then inserts its own.
// The B of each pair comes before its A.
struct JoinPlan {
    struct Member {
        const SeedIndex* index;
        Position length;
        bool probes = false;    // it is the A of some pair
        bool inserted = false;  // it is the B of some pair
    };

    static constexpr std::uint32_t no_pair = UINT32_MAX;

    JoinedSeeds seeds;
    std::vector<Member> members;
    std::span<const JoinPair> pairs;
    // Element [a * members.size() + b] is the position in `pairs` of the pair of those members.
    std::vector<std::uint32_t> pair_of;

    // Takes leading pairs, at least one, while they share enough sequences to gain from one join.
    JoinPlan(std::span<const JoinPair> candidates, JoinedSeeds joined);
};

}  // namespace lcsk::engine
