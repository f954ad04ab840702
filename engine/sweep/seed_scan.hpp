// Picks a sequence's seeds and makes their tags, as seed_scheme.hpp describes them.
#pragma once

#include "engine/sweep/packed.hpp"
#include "engine/sweep/seed_scheme.hpp"

namespace lcsk::engine {

// The seeds of one segment in the order found. The arrays are longer than `count`.
struct ScannedSeeds {
    Buffer<std::uint32_t> buckets;
    Buffer<std::uint32_t> tags;
    Buffer<std::uint32_t> offsets_and_windows;
    std::size_t count = 0;
    Position segment_start = 0;

    void make_room(std::size_t more) {
        if (count + more <= tags.size()) return;
        for (auto* array : {&buckets, &tags, &offsets_and_windows}) array->resize((count + more) * 9 / 8);
    }
};

// Appends the seeds that start in [begin, end). All of those positions must leave room for a seed in `stretch`.
// `reverse` is read only where the scheme has both strands.
void scan_seeds(const SeedScheme& scheme, const Packed& forward, const Packed& reverse, Stretch stretch,
                std::size_t begin, std::size_t end, ScannedSeeds& seeds);

}  // namespace lcsk::engine
