// The pairs of one tile, from their prepared sequences to their outcomes.
#pragma once

#include <deque>
#include <mutex>

#include "engine/lcsk/lane_batches.hpp"
#include "engine/lcsk/listed_pair.hpp"
#include "engine/measure/comparer.hpp"
#include "engine/sweep/seed_join.hpp"

namespace lcsk::engine {

// A pair goes one of four ways. Its self-scores may show that it needs no work. Short pairs are scored many at a time,
// in the bits of a vector. A pair whose matches should be sparse is joined, together with many others, and compared
// from its runs. The rest, and those that prove too repetitive for that, are compared from match lists of their own,
// unless they are short.
class LcskTile final : public Tile {
public:
    LcskTile(const LcskSettings& settings, std::vector<std::shared_ptr<const Prepared>> sequences,
             std::vector<TilePair> pairs, std::uint64_t memory_bytes, const Stop& stop);

    void preprocess() override;
    void compare(const OutcomeSink& sink) override;

private:
    struct Listed {
        std::size_t pair;
        double seconds = 0;  // spent on it so far
        std::unique_ptr<ListedPair> started;
    };

    // Pairs that may be joined together. Where one of their sequences has no index, it is the same in all of them, and
    // gets one for as long as they take.
    struct JoinGroup {
        const IndexedSequence* unindexed = nullptr;
        std::vector<std::size_t> pairs;
    };

    IndexedPair pair_at(std::size_t index) const;
    std::size_t list_workers() const;

    bool has_pairs_to_join() const { return compared_ < group_.pairs.size() || !waiting_groups_.empty(); }
    void open_next_group();
    void join_next();
    void compare_joined(const OutcomeSink& sink);
    void batch_repetitive_pairs(const OutcomeSink& sink);
    void start(Listed& listed, std::size_t workers) const;
    void compare_in_lanes(LaneBatches& batches, const OutcomeSink& sink) const;
    void compare_listed(const OutcomeSink& sink);
    void deliver(std::size_t index, Outcome outcome, double seconds, const OutcomeSink& sink) const;

    const LcskSettings& settings_;
    std::vector<std::shared_ptr<const Prepared>> sequences_;
    std::vector<TilePair> pairs_;
    std::uint64_t memory_bytes_;
    const Stop& stop_;

    std::vector<std::size_t> without_work_;
    LaneBatches lane_batches_;
    std::deque<JoinGroup> waiting_groups_;
    std::vector<Listed> listed_;
    std::mutex listed_mutex_;

    JoinGroup group_;
    std::optional<SeedIndex> group_index_;
    std::uint64_t group_bytes_ = 0;     // the memory that its index leaves
    std::vector<JoinPair> join_pairs_;  // for each of its pairs

    // While `has_hits_`, the join holds the hits of some of the group's pairs, from `compared_` on.
    std::optional<SeedJoin> join_;
    bool has_hits_ = false;
    std::size_t compared_ = 0;
    double join_seconds_each_ = 0;
};

}  // namespace lcsk::engine
