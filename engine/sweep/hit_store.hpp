// The hits that one thread of a join has found, and the limits on them.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "engine/core/prefetch.hpp"
#include "engine/sweep/join_plan.hpp"

namespace lcsk::engine {

// A hit is a cell at which a run may start. On the minus strand, columns count along B's reverse complement. Every run
// has exactly one hit, and the few other hits start a match that is shorter than k.
struct Hit {
    Position row;
    Position column;
};
using HitBlocks = std::vector<std::span<const Hit>>;

template <class Visit>
void for_each_hit(const HitBlocks& blocks, Visit visit) {
    constexpr std::size_t ahead = 3;
    for (std::size_t block = 0; block < blocks.size(); ++block) {
        if (block + ahead < blocks.size()) prefetch_all(blocks[block + ahead]);
        for (const Hit hit : blocks[block]) visit(hit);
    }
}

// The tags alone show that most runs which arise by chance are exactly k long. The others are yet to be measured.
enum class HitKind : std::uint8_t { unmeasured, of_length_k };

// All the threads of a join count here what each pair has cost. A pair that passes its limit overflows, and is dropped.
class JoinCosts {
public:
    // A pair overflows at the start if an index has no seeds, or if the two show far too many equal ones.
    explicit JoinCosts(const JoinPlan& plan);

    // Returns false if the pair has overflowed.
    bool add(std::size_t pair, std::uint64_t hits);
    bool overflowed(std::size_t pair) const { return hits_[pair] > plan_.pairs[pair].most_hits; }
    bool all_overflowed() const { return overflowed_count_ == hits_.size(); }

private:
    const JoinPlan& plan_;
    std::vector<std::atomic<std::uint64_t>> hits_;
    std::atomic<std::size_t> overflowed_count_ = 0;
};

// Each strand of each pair has a list of blocks for each kind of hit, so that no hit is ever moved. The blocks serve
// one join after another.
class HitStore {
public:
    static constexpr std::size_t block_size = 64;
    static constexpr std::size_t lists_per_pair = 4;

    void start(std::size_t pair_count, JoinCosts& costs);

    struct ListedHit {
        std::uint32_t list;
        Hit hit;
    };

    static std::uint32_t list_of(std::size_t pair, std::size_t strand, HitKind kind) {
        return static_cast<std::uint32_t>(lists_per_pair * pair + 2 * strand + static_cast<std::size_t>(kind));
    }

    // The ends of a large tile's lists do not fit the cache, so all that are needed are asked for first.
    void add(std::span<const ListedHit> hits) {
        List* const lists = lists_.data();
        for (const ListedHit& listed : hits) __builtin_prefetch(lists[listed.list].next, 1);
        // By reference, since a copy is stored in two parts and loaded across them, which stalls the processor.
        for (const auto& [number, hit] : hits) {
            List& list = lists[number];
            if (list.next != list.end || add_block(number / lists_per_pair, list)) *list.next++ = hit;
        }
    }

    // Counts tags that are to be compared in a crowded slot. Returns false if the pair has overflowed.
    bool count_comparisons(std::size_t pair, std::size_t comparisons);

    std::uint64_t bytes() const { return blocks_in_use_ * block_size * sizeof(Hit); }
    // Includes the blocks that only earlier joins have used.
    std::uint64_t held_bytes() const { return std::max(bytes(), most_earlier_bytes_); }
    std::uint64_t hit_count(std::size_t pair, std::size_t strand, HitKind kind) const;
    std::uint64_t hit_count(std::size_t pair) const;
    void append_blocks(std::size_t pair, std::size_t strand, HitKind kind, HitBlocks& blocks) const;

private:
    // The unused part of a list's last block.
    struct List {
        Hit* next = nullptr;
        Hit* end = nullptr;
    };

    bool add_block(std::size_t pair, List& list);
    std::uint64_t size_of(std::size_t list) const;

    JoinCosts* costs_ = nullptr;
    std::vector<List> lists_;
    std::vector<std::vector<const Hit*>> full_blocks_;  // for each list
    std::vector<std::uint32_t> comparisons_;            // for each pair, those that are not yet in the costs
    std::vector<Buffer<Hit>> memory_;
    std::vector<Hit*> blocks_;
    std::size_t blocks_in_use_ = 0;
    std::uint64_t most_earlier_bytes_ = 0;
};

}  // namespace lcsk::engine
