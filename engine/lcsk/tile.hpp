// The pairs of one batch, from their prepared sequences to their outcomes.
#pragma once

#include <mutex>

#include "engine/lcsk/by_lists.hpp"
#include "engine/measure/comparer.hpp"
#include "engine/sweep/seed_join.hpp"

namespace lcsk::engine {

// A pair goes one of three ways. Its self-scores may settle it. If its matches should be sparse it is joined, with as
// many others as the memory holds, and compared from its runs. The rest, and those that prove too repetitive for that,
// are compared from match lists of their own.
class PairTile final : public Tile {
public:
    PairTile(const LcskSettings& settings, std::vector<std::shared_ptr<const Prepared>> sequences,
             std::vector<TilePair> pairs, std::uint64_t memory_bytes, const Stop& stop);

    void preprocess() override;
    void compare(const OutcomeSink& sink) override;

private:
    struct Listed {
        std::size_t pair;
        double seconds = 0;  // spent on it so far
        std::unique_ptr<PairLists> lists;
    };

    IndexedPair pair_at(std::size_t index) const;
    std::size_t list_workers() const;

    void join_next();
    void compare_joined(const OutcomeSink& sink);
    void compare_listed(const OutcomeSink& sink);
    void deliver(std::size_t index, Outcome outcome, double seconds, const OutcomeSink& sink) const;

    LcskSettings settings_;
    std::vector<std::shared_ptr<const Prepared>> sequences_;
    std::vector<TilePair> pairs_;
    std::uint64_t memory_bytes_;
    const Stop& stop_;

    std::vector<std::size_t> settled_;
    std::vector<std::size_t> joined_;
    std::vector<JoinPair> join_pairs_;  // for each of joined_
    std::vector<Listed> listed_;
    std::mutex listed_mutex_;

    // The hits of the latest join, which are those of joined_ from `compared_` on.
    std::vector<PairHits> hits_;
    std::size_t compared_ = 0;
    std::size_t most_joined_at_once_ = SIZE_MAX;
    double join_seconds_each_ = 0;
};

}  // namespace lcsk::engine
