#include "engine/sweep/seed_join.hpp"

#include <optional>

#include "engine/core/workers.hpp"
#include "engine/sweep/bucket_join.hpp"

namespace lcsk::engine {
namespace {

// One attempt to join a plan's pairs. Threads take the buckets in groups, and each keeps its own hits.
class Join {
public:
    Join(const SeedScheme& scheme, const JoinPlan& plan, std::uint64_t memory_bytes, const Stop& stop)
        : scheme_(scheme), plan_(plan), stop_(stop), loads_(plan.pairs.size()) {
        const std::size_t parts = std::clamp<std::size_t>(scheme.bucket_count() / group_size, 1, thread_count());
        stores_.reserve(parts);
        while (stores_.size() < parts) stores_.emplace_back(plan, loads_);
        // A lone pair is held in check by its own limit.
        most_bytes_ = plan.pairs.size() == 1 ? UINT64_MAX : memory_bytes;
    }

    // How many times over the hits would fill the memory, or nothing if they fit.
    std::optional<double> run() {
        run_workers(stores_.size(), [this](std::size_t part) { join_groups(stores_[part]); });
        return excess_ > 0 ? std::optional<double>(excess_) : std::nullopt;
    }

    std::vector<PairHits> take_hits() {
        std::vector<PairHits> hits(plan_.pairs.size());
        for (std::size_t pair = 0; pair < hits.size(); ++pair) {
            hits[pair].overflowed = loads_[pair].overflowed;
            if (hits[pair].overflowed) continue;
            for (const std::size_t strand : {0, 1}) {
                for (HitStore& store : stores_) {
                    std::vector<Hit> list = store.take(pair, strand);
                    if (!list.empty()) hits[pair].lists[strand].push_back(std::move(list));
                }
            }
        }
        return hits;
    }

private:
    static constexpr std::size_t group_size = 8;

    void join_groups(HitStore& store) {
        SlotTable table;
        const std::size_t buckets = scheme_.bucket_count();
        std::size_t done = 0;
        for (std::size_t first = next_.fetch_add(group_size); first < buckets; first = next_.fetch_add(group_size)) {
            for (std::size_t bucket = first; bucket < std::min(first + group_size, buckets); ++bucket, ++done) {
                if (excess_ > 0) return;
                const std::uint64_t before = store.bytes();
                const std::uint64_t room = most_bytes_ - std::min<std::uint64_t>(most_bytes_, bytes_);
                const bool whole = join_bucket(scheme_, plan_, bucket, table, store, before + room / 2, stop_);
                bytes_ += store.bytes() - before;
                if (!whole || bytes_ > most_bytes_) excess_ = 1;
            }
            // Buckets are a fair sample, so a join that cannot fit is given up early. Lists take about half as much
            // again as their hits.
            if (done == std::max(group_size, buckets / 64)) {
                const double expected = 1.5 * sizeof(Hit) * store.hit_count() * buckets / done;
                if (expected > most_bytes_) excess_ = expected / most_bytes_;
            }
        }
    }

    const SeedScheme& scheme_;
    const JoinPlan& plan_;
    const Stop& stop_;
    std::vector<PairLoad> loads_;
    std::vector<HitStore> stores_;
    std::uint64_t most_bytes_;
    std::atomic<std::size_t> next_ = 0;
    std::atomic<std::uint64_t> bytes_ = 0;
    std::atomic<double> excess_ = 0;
};

}  // namespace

std::vector<PairHits> join_seeds(const SeedScheme& scheme, std::span<const JoinPair> pairs, std::size_t most_pairs,
                                 std::uint64_t memory_bytes, const Stop& stop) {
    while (true) {
        const JoinPlan plan(pairs.first(std::clamp<std::size_t>(most_pairs, 1, pairs.size())));
        Join join(scheme, plan, std::max<std::uint64_t>(memory_bytes, 1), stop);
        const std::optional<double> excess = join.run();
        if (!excess) return join.take_hits();
        most_pairs = static_cast<std::size_t>(plan.pairs.size() / std::max(2.0, 1.25 * *excess));
    }
}

}  // namespace lcsk::engine
