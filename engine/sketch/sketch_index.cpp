// The keys of all the sketches are merged a slice of their range at a time, so that little is held at once.
#include "engine/sketch/sketch_index.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "engine/core/sort.hpp"
#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

constexpr std::uint64_t key_range = std::uint64_t{1} << 32;

// Gathers lists of ids, and adds to the weight of one that comes again. Lists are told apart by 64 bits of hash, since
// reading the earlier one would miss the cache a second time. One that the table has forgotten is stored twice, which
// changes no count.
class ListGatherer {
public:
    explicit ListGatherer(std::size_t expected_lists) : buckets_(std::bit_ceil(expected_lists / 2 + 1)) {}

    // Each word has an id in its lower half. The words must last until `flush`.
    void add(std::span<const std::uint64_t> holders) {
        std::uint64_t hash = holders.size();
        for (const std::uint64_t holder : holders) {
            hash = (hash ^ static_cast<std::uint32_t>(holder)) * 0x9E3779B97F4A7C15;
            hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93;
        }
        __builtin_prefetch(&bucket_of(hash));
        waiting_[waiting_count_++] = {hash, holders};
        if (waiting_count_ == waiting_.size()) flush();
    }

    void flush() {
        for (const auto& [hash, holders] : std::span(waiting_).first(std::exchange(waiting_count_, 0))) {
            auto& slots = bucket_of(hash).slots;
            auto* slot = std::ranges::find(slots, hash, &Slot::hash);
            if (slot == slots.end() || slot->weight == 0 || slot->weight == most_weight) {
                if (slot == slots.end())
                    slot = std::ranges::min_element(slots, {}, [](Slot known) { return known.weight; });
                write_weight(*slot);
                *slot = {hash, lists_.size(), 0};
                lists_.push_back(0);
                lists_.push_back(static_cast<std::uint32_t>(holders.size()));
                for (const std::uint64_t holder : holders) lists_.push_back(static_cast<std::uint32_t>(holder));
            }
            ++slot->weight;
        }
    }

    SketchIndex::Lists finish() {
        for (const Bucket& bucket : buckets_) {
            for (const Slot& slot : bucket.slots) write_weight(slot);
        }
        return std::move(lists_);
    }

private:
    static constexpr std::uint32_t most_weight = (1 << 24) - 1;

    struct Slot {
        std::uint64_t hash = 0;
        std::uint64_t start : 40 = 0;
        std::uint64_t weight : 24 = 0;
    };
    struct alignas(64) Bucket {
        std::array<Slot, 4> slots;
    };

    Bucket& bucket_of(std::uint64_t hash) { return buckets_[hash >> 32 & (buckets_.size() - 1)]; }

    void write_weight(Slot slot) {
        if (slot.weight > 0) lists_[slot.start] = slot.weight;
    }

    SketchIndex::Lists lists_;
    std::vector<Bucket> buckets_;
    std::array<std::pair<std::uint64_t, std::span<const std::uint64_t>>, 32> waiting_;
    std::size_t waiting_count_ = 0;
};

// Where few sequences are asked about, most keys of the others can be passed over by a bit each.
class AskedKeys {
public:
    AskedKeys(std::span<const Sketch> sketches, std::span<const std::uint32_t> asked) : is_asked_(sketches.size()) {
        std::uint64_t all_keys = 0;
        for (const Sketch& sketch : sketches) all_keys += sketch.size();
        for (const std::uint32_t id : asked) {
            is_asked_[id] = true;
            count_ += sketches[id].size();
        }
        if (count_ > all_keys / 4) return;
        bits_.resize(std::min(std::bit_ceil(count_ / 2 + 1), key_range / 64));
        for (const std::uint32_t id : asked) {
            for (int tier = sketches[id].level(); tier <= Sketch::sparsest_level; ++tier) {
                for (const std::uint32_t key : sketches[id].keys(tier)) {
                    bits_[key / 64 & (bits_.size() - 1)] |= std::uint64_t{1} << key % 64;
                }
            }
        }
    }

    bool may_have(std::uint32_t key) const {
        return bits_.empty() || (bits_[key / 64 & (bits_.size() - 1)] >> key % 64 & 1) != 0;
    }
    std::uint64_t count() const { return count_; }
    bool is_asked(std::uint32_t id) const { return is_asked_[id]; }

private:
    std::uint64_t count_ = 0;
    std::vector<bool> is_asked_;
    std::vector<std::uint64_t> bits_;
};

struct KeysLeft {
    const std::uint32_t* next;
    const std::uint32_t* end;
    std::uint32_t id;
};

// Merges the keys of one tier that lie from `begin` up to `end`.
void gather_lists(std::span<const Sketch> sketches, const AskedKeys& asked, int tier, std::uint64_t begin,
                  std::uint64_t end, ListGatherer& gatherer, const Stop& stop) {
    std::vector<KeysLeft> sources;
    std::uint64_t total = 0;
    for (std::uint32_t id = 0; id < sketches.size(); ++id) {
        if (sketches[id].level() > tier) continue;
        const std::span<const std::uint32_t> keys = sketches[id].keys(tier);
        const std::span<const std::uint32_t> part(std::ranges::lower_bound(keys, begin),
                                                  std::ranges::lower_bound(keys, end));
        if (!part.empty()) sources.push_back({part.data(), part.data() + part.size(), id});
        total += part.size();
    }
    // A slice fits the second-level cache, unless it would then take less than half a cache line from each sketch.
    const std::uint64_t slices = total / std::max<std::uint64_t>(65'536, 8 * sources.size()) + 1;
    std::vector<std::uint64_t> entries;
    for (std::uint64_t slice = 1; slice <= slices; ++slice) {
        stop.check();
        const std::uint64_t limit = begin + (end - begin) * slice / slices;
        entries.clear();
        for (std::size_t index = 0; index < sources.size(); ++index) {
            __builtin_prefetch(sources[std::min(index + 16, sources.size() - 1)].next + 8);
            const std::uint32_t* next = sources[index].next;
            const std::uint32_t* const last = sources[index].end;
            const std::uint32_t id = sources[index].id;
            for (; next != last && *next < limit; ++next) {
                if (asked.may_have(*next)) entries.push_back(std::uint64_t{*next} << 32 | id);
            }
            sources[index].next = next;
        }
        sort_keys(entries);
        const auto is_asked = [&](std::uint64_t entry) { return asked.is_asked(static_cast<std::uint32_t>(entry)); };
        for (std::size_t first = 0, last = 1; first < entries.size(); first = last++) {
            while (last < entries.size() && entries[last] >> 32 == entries[first] >> 32) ++last;
            const std::span<const std::uint64_t> holders(&entries[first], last - first);
            if (holders.size() > 1 && std::ranges::any_of(holders, is_asked)) gatherer.add(holders);
        }
        gatherer.flush();
    }
}

std::span<const std::uint32_t> ids_of_list(const std::uint32_t* list) {
    return {list + 2, list[1]};
}

}  // namespace

SketchIndex::SketchIndex(std::span<const Sketch> sketches, std::span<const std::uint32_t> asked, const Stop& stop)
    : id_count_(static_cast<std::uint32_t>(sketches.size())),
      lists_(std::min<std::size_t>(thread_count(), 16)),
      starts_(sketches.size() + 1) {
    const AskedKeys asked_keys(sketches, asked);
    run_workers(lists_.size(), [&](std::size_t part) {
        ListGatherer gatherer(std::min(4 * asked.size() + 4096, asked_keys.count() / 16 / lists_.size()));
        for (int tier = 1; tier <= Sketch::sparsest_level; ++tier) {
            gather_lists(sketches, asked_keys, tier, key_range * part / lists_.size(),
                         key_range * (part + 1) / lists_.size(), gatherer, stop);
        }
        lists_[part] = gatherer.finish();
    });

    const auto for_each_asked_holder = [&](const auto& visit) {
        for (const Lists& lists : lists_) {
            stop.check();
            for (std::size_t start = 0; start < lists.size(); start += 2 + lists[start + 1]) {
                for (const std::uint32_t id : ids_of_list(&lists[start])) {
                    if (asked_keys.is_asked(id)) visit(id, &lists[start]);
                }
            }
        }
    };
    for_each_asked_holder([&](std::uint32_t id, const std::uint32_t* /*list*/) { ++starts_[id]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    lists_of_ids_.resize(starts_.back());
    for_each_asked_holder([&](std::uint32_t id, const std::uint32_t* list) { lists_of_ids_[--starts_[id]] = list; });
}

std::span<const SketchIndex::Neighbour> SketchIndex::neighbours(std::uint32_t id, std::uint32_t first,
                                                                Scratch& scratch) const {
    scratch.counts_.resize(id_count_);
    scratch.found_.clear();
    for (std::uint64_t index = starts_[id]; index < starts_[id + 1]; ++index) {
        __builtin_prefetch(lists_of_ids_[std::min(index + 8, starts_[id + 1] - 1)]);
        const std::uint32_t weight = *lists_of_ids_[index];
        const std::span<const std::uint32_t> ids = ids_of_list(lists_of_ids_[index]);
        for (auto other = ids.rbegin(); other != ids.rend() && *other >= first; ++other) {
            if (scratch.counts_[*other] == 0 && *other != id) scratch.found_.push_back({*other, 0});
            scratch.counts_[*other] += weight;
        }
    }
    scratch.counts_[id] = 0;
    for (Neighbour& found : scratch.found_) found.shared = std::exchange(scratch.counts_[found.id], 0);
    return scratch.found_;
}

}  // namespace lcsk::engine
