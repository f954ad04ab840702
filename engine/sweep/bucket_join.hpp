// The join's kernel, which finds the hits among all the seeds of one bucket.
#pragma once

#include <cstdint>

#include "engine/sweep/hit_store.hpp"

namespace lcsk::engine {

// The table orders one bucket's seeds into slots by the leading bits of their keys. It serves bucket after bucket.
struct SlotTable {
    struct Slot {
        std::uint32_t begin;
        std::uint32_t end;  // of what has been inserted so far
    };
    struct Origin {
        Position position;
        std::uint32_t member;
    };
    // A bit of `lanes` is set for each entry, from the first on, whose tag makes a hit with the seed's.
    struct PassedTags {
        Seed seed;
        std::uint32_t first_entry;
        std::uint32_t lanes;
    };

    Buffer<Slot> slots;
    Buffer<std::uint32_t> tags;
    Buffer<Origin> origins;
    Buffer<PassedTags> passed;
    Buffer<HitStore::ListedHit> hits;  // room for one from each of `passed`.
};

// Returns false if it left off because the store passed `most_bytes`.
bool join_bucket(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table, HitStore& store,
                 std::uint64_t most_bytes, const Stop& stop);

}  // namespace lcsk::engine
