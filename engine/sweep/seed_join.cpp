#include "engine/sweep/seed_join.hpp"

#include "engine/core/workers.hpp"
#include "engine/sweep/bucket_join.hpp"

namespace lcsk::engine {
namespace {

// A thread takes this many neighbouring buckets at a time.
constexpr std::size_t group_size = 8;

}  // namespace

void SeedJoin::join(std::span<const JoinPair> candidates, std::uint64_t memory_bytes, const Stop& stop) {
    while (true) {
        costs_.emplace(plan_.emplace(candidates, seeds_));
        const std::optional<std::size_t> fitting = try_join(pairs().size() == 1 ? UINT64_MAX : memory_bytes, stop);
        if (!fitting) return;
        candidates = candidates.first(std::clamp<std::size_t>(*fitting, 1, pairs().size() * 7 / 8));
    }
}

std::optional<std::size_t> SeedJoin::try_join(std::uint64_t memory_bytes, const Stop& stop) {
    const std::size_t buckets = scheme_.bucket_count();
    stores_.resize(buckets <= group_size ? 1 : std::min(buckets / group_size, thread_count()));
    for (HitStore& store : stores_) store.start(pairs().size(), *costs_);
    std::atomic<std::size_t> next = 0;
    std::atomic<std::uint64_t> bytes = 0;
    std::atomic<std::size_t> fitting = SIZE_MAX;

    run_workers(stores_.size(), [&](std::size_t worker) {
        HitStore& store = stores_[worker];
        SlotTable table;
        std::size_t done = 0;
        for (std::size_t first = next.fetch_add(group_size); first < buckets; first = next.fetch_add(group_size)) {
            for (std::size_t bucket = first; bucket < std::min(first + group_size, buckets); ++bucket, ++done) {
                if (fitting != SIZE_MAX || costs_->all_overflowed()) return;
                const std::uint64_t before = store.bytes();
                const std::uint64_t room = minus_or_zero(memory_bytes, bytes) / stores_.size();
                const bool whole = join_bucket(scheme_, *plan_, bucket, table, store, before + room, stop);
                bytes += store.bytes() - before;
                if (bytes > memory_bytes || !whole) fitting = pairs().size() / 2;
            }
            // Buckets are a fair sample, so a join that cannot fit is noticed early.
            if (done != round_up(buckets / 64 + 1, group_size)) continue;
            const double share_done = static_cast<double>(done) / buckets;
            if (pairs_that_fit(store, share_done, memory_bytes / 8 * 7) < pairs().size() && pairs().size() > 1) {
                fitting = pairs_that_fit(store, share_done, memory_bytes / 4 * 3);
            }
        }
    });
    return fitting == SIZE_MAX ? std::nullopt : std::optional<std::size_t>(fitting);
}

// Each of a pair's lists in each store has a last block that is half empty.
std::size_t SeedJoin::pairs_that_fit(const HitStore& store, double share_done, std::uint64_t memory_bytes) const {
    double hits = 0;
    for (std::size_t pair = 0; pair < pairs().size(); ++pair) {
        const double expected = store.hit_count(pair) / share_done;
        hits += std::min<double>(expected, pairs()[pair].most_hits) +
                HitStore::lists_per_pair * HitStore::block_size / 2.0 * stores_.size();
        if (hits * sizeof(Hit) > memory_bytes) return pair;
    }
    return pairs().size();
}

std::uint64_t SeedJoin::hit_count(std::size_t pair, std::size_t strand, HitKind kind) const {
    std::uint64_t count = 0;
    for (const HitStore& store : stores_) count += store.hit_count(pair, strand, kind);
    return count;
}

void SeedJoin::list_blocks(std::size_t pair, std::size_t strand, HitKind kind, HitBlocks& blocks) const {
    blocks.clear();
    for (const HitStore& store : stores_) store.append_blocks(pair, strand, kind, blocks);
}

std::uint64_t SeedJoin::held_bytes() const {
    std::uint64_t bytes = 0;
    for (const HitStore& store : stores_) bytes += store.held_bytes();
    return bytes;
}

}  // namespace lcsk::engine
