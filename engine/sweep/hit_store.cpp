#include "engine/sweep/hit_store.hpp"

namespace lcsk::engine {
namespace {

// Comparing this many tags takes about as long as turning one hit into a run and chaining it.
constexpr std::uint64_t comparisons_per_hit = 256;

}  // namespace

bool HitStore::spend(std::size_t pair, std::size_t comparisons) {
    comparisons_[pair] += comparisons;
    if (comparisons_[pair] > plan_.pairs[pair].most_hits * comparisons_per_hit) give_up(pair);
    return !loads_[pair].overflowed;
}

std::uint64_t HitStore::hit_count() const {
    std::uint64_t count = 0;
    for (const std::vector<Hit>& list : lists_) count += list.size();
    return count;
}

bool HitStore::grow(std::size_t pair, std::vector<Hit>& list) {
    PairLoad& load = loads_[pair];
    load.hits += list.size() / 2;
    if (load.overflowed || load.hits > plan_.pairs[pair].most_hits / 2) {
        give_up(pair);
        return false;
    }
    const std::size_t more = std::max<std::size_t>(list.capacity(), 64);
    list.reserve(list.capacity() + more);
    bytes_ += more * sizeof(Hit);
    return true;
}

void HitStore::give_up(std::size_t pair) {
    loads_[pair].overflowed.store(true, std::memory_order_relaxed);
    for (const std::size_t strand : {0, 1}) bytes_ -= take(pair, strand).capacity() * sizeof(Hit);
}

}  // namespace lcsk::engine
