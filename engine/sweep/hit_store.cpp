#include "engine/sweep/hit_store.hpp"

namespace lcsk::engine {
namespace {

// Comparing this many tags takes about as long as turning one hit into a run and chaining it.
constexpr std::uint64_t comparisons_per_hit = 256;
// As many blocks as fill a huge page.
constexpr std::size_t most_blocks_at_once = 4096;

// At k = 16, a run holds on average 4 pairs of equal seeds in human repeats, and 9 in those of Plasmodium.
constexpr double most_seeds_per_hit = 10;

// Spares a join that would overflow late.
bool is_doomed(const JoinPair& pair, JoinedSeeds seeds) {
    if (!pair.a->has_seeds() || !pair.b->has_seeds()) return true;
    // One long run has up to a pair of equal seeds for each seed, and only one hit.
    const double most = most_seeds_per_hit * pair.most_hits + std::min(pair.a->seed_count(), pair.b->seed_count());
    return seeds == JoinedSeeds::all && std::max(pair.a->equal_seeds(), pair.b->equal_seeds()) > most &&
           pair.a->equal_seeds(*pair.b) > most;
}

}  // namespace

JoinCosts::JoinCosts(const JoinPlan& plan) : plan_(plan), hits_(plan.pairs.size()) {
    for (std::size_t number = 0; number < hits_.size(); ++number) {
        const JoinPair& pair = plan.pairs[number];
        if (is_doomed(pair, plan.seeds)) add(number, pair.most_hits + 1);
    }
}

bool JoinCosts::add(std::size_t pair, std::uint64_t hits) {
    if (overflowed(pair)) return false;
    const std::uint64_t most = plan_.pairs[pair].most_hits;
    const std::uint64_t before = hits_[pair].fetch_add(hits, std::memory_order_relaxed);
    if (before <= most && before + hits > most) ++overflowed_count_;
    return before + hits <= most;
}

void HitStore::start(std::size_t pair_count, JoinCosts& costs) {
    costs_ = &costs;
    lists_.assign(lists_per_pair * pair_count, {});
    full_blocks_.assign(lists_.size(), {});
    most_earlier_bytes_ = held_bytes();
    comparisons_.assign(pair_count, 0);
    blocks_in_use_ = 0;
}

bool HitStore::count_comparisons(std::size_t pair, std::size_t comparisons) {
    const std::uint64_t total = comparisons_[pair] + comparisons;
    if (total < block_size * comparisons_per_hit) {
        comparisons_[pair] = static_cast<std::uint32_t>(total);
        return !costs_->overflowed(pair);
    }
    comparisons_[pair] = 0;
    return costs_->add(pair, total / comparisons_per_hit);
}

// A block counts towards the costs once it is full.
bool HitStore::add_block(std::size_t pair, List& list) {
    if (list.end != nullptr) {
        if (!costs_->add(pair, block_size)) return false;
        full_blocks_[&list - lists_.data()].push_back(list.end - block_size);
    }
    if (blocks_in_use_ == blocks_.size()) {
        const std::size_t count = std::clamp<std::size_t>(blocks_.size(), 2, most_blocks_at_once);
        Hit* hits = memory_.emplace_back(count * block_size).data();
        for (std::size_t block = 0; block < count; ++block) blocks_.push_back(hits + block * block_size);
    }
    Hit* block = blocks_[blocks_in_use_++];
    list = {block, block + block_size};
    return true;
}

std::uint64_t HitStore::size_of(std::size_t list) const {
    if (lists_[list].end == nullptr) return 0;
    return (full_blocks_[list].size() + 1) * block_size - (lists_[list].end - lists_[list].next);
}

std::uint64_t HitStore::hit_count(std::size_t pair, std::size_t strand, HitKind kind) const {
    return size_of(list_of(pair, strand, kind));
}

std::uint64_t HitStore::hit_count(std::size_t pair) const {
    std::uint64_t count = 0;
    for (std::size_t list = 0; list < lists_per_pair; ++list) count += size_of(lists_per_pair * pair + list);
    return count;
}

void HitStore::append_blocks(std::size_t pair, std::size_t strand, HitKind kind, HitBlocks& blocks) const {
    const std::size_t list = list_of(pair, strand, kind);
    for (const Hit* block : full_blocks_[list]) blocks.emplace_back(block, block_size);
    if (lists_[list].end != nullptr) blocks.emplace_back(lists_[list].end - block_size, lists_[list].next);
}

}  // namespace lcsk::engine
