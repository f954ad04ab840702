// Joins the indexes of many pairs at once, so that a pair costs its runs and not a pass over both indexes.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/sweep/hit_store.hpp"

namespace lcsk::engine {

// An object holds the hits of its latest join, and uses their memory again for the next.
class SeedJoin {
public:
    explicit SeedJoin(const SeedScheme& scheme, JoinedSeeds seeds = JoinedSeeds::all)
        : scheme_(scheme), seeds_(seeds) {}
    SeedJoin(const SeedJoin&) = delete;
    SeedJoin& operator=(const SeedJoin&) = delete;

    // Joins as many leading pairs as go well together and whose hits fit `memory_bytes`. A lone pair is always joined,
    // and is limited by its own most_hits. The pairs must outlive the use of their hits.
    void join(std::span<const JoinPair> candidates, std::uint64_t memory_bytes, const Stop& stop);

    std::span<const JoinPair> pairs() const { return plan_->pairs; }
    // Such a pair is too repetitive for this method, and its hits are incomplete.
    bool overflowed(std::size_t pair) const { return costs_->overflowed(pair); }
    std::uint64_t hit_count(std::size_t pair, std::size_t strand, HitKind kind) const;
    void list_blocks(std::size_t pair, std::size_t strand, HitKind kind, HitBlocks& blocks) const;
    std::uint64_t held_bytes() const;

private:
    // Returns nothing if the hits fit, and otherwise how many leading pairs are likely to.
    std::optional<std::size_t> try_join(std::uint64_t memory_bytes, const Stop& stop);
    std::size_t pairs_that_fit(const HitStore& store, double share_done, std::uint64_t memory_bytes) const;

    const SeedScheme& scheme_;
    JoinedSeeds seeds_;
    std::optional<JoinPlan> plan_;
    std::optional<JoinCosts> costs_;
    std::vector<HitStore> stores_;  // one for each thread
};

}  // namespace lcsk::engine
