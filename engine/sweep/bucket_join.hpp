// The join's kernel: the meetings of all the seeds in one bucket.
#pragma once

#include <cstdint>

#include "engine/sweep/hit_store.hpp"

namespace lcsk::engine {

// One bucket's seeds, ordered by the leading bits of their keys into slots. Reused from bucket to bucket.
struct SlotTable {
    struct Slot {
        std::uint32_t begin;
        std::uint32_t end;  // of what has been inserted so far
    };
    struct Owner {
        Position position;
        std::uint32_t member;
    };

    Buffer<Slot> slots;
    Buffer<std::uint32_t> tags;
    Buffer<Owner> owners;
};

// False if it left off because the store passed `most_bytes`.
bool join_bucket(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table, HitStore& store,
                 std::uint64_t most_bytes, const Stop& stop);

}  // namespace lcsk::engine
