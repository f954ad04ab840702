// The hits that one thread of a join has found, and the limits on them.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "engine/sweep/join_plan.hpp"

namespace lcsk::engine {

struct PairLoad {
    std::atomic<std::uint64_t> hits = 0;  // counted as lists fill, so at least half of those stored
    std::atomic<bool> overflowed = false;
};

class HitStore {
public:
    // `loads` has an element for each pair of the plan, and is common to the join's threads.
    HitStore(const JoinPlan& plan, std::vector<PairLoad>& loads)
        : plan_(plan), loads_(loads), lists_(2 * plan.pairs.size()), comparisons_(plan.pairs.size()) {}

    void add(std::size_t pair, std::size_t strand, Hit hit) {
        std::vector<Hit>& list = lists_[2 * pair + strand];
        if (list.size() < list.capacity() || grow(pair, list)) list.push_back(hit);
    }

    // Counts seeds that are to be compared in a crowded slot. False if the pair has overflowed.
    bool spend(std::size_t pair, std::size_t comparisons);

    std::uint64_t bytes() const { return bytes_; }
    std::uint64_t hit_count() const;
    std::vector<Hit> take(std::size_t pair, std::size_t strand) { return std::move(lists_[2 * pair + strand]); }

private:
    bool grow(std::size_t pair, std::vector<Hit>& list);
    void give_up(std::size_t pair);

    const JoinPlan& plan_;
    std::vector<PairLoad>& loads_;
    std::vector<std::vector<Hit>> lists_;
    std::vector<std::uint64_t> comparisons_;
    std::uint64_t bytes_ = 0;
};

}  // namespace lcsk::engine
