// Picks a sequence's seeds and makes their tags, as seed_scheme.hpp describes them.
#pragma once

#include "engine/sweep/packed.hpp"
#include "engine/sweep/seed_scheme.hpp"

namespace lcsk::engine {

// Seeds in the order found. The arrays are longer than `count`.
struct ScannedSeeds {
    Buffer<std::uint32_t> hashes;
    Buffer<std::uint32_t> tags;
    Buffer<Position> positions;
    std::size_t count = 0;

    void make_room(std::size_t more) {
        if (count + more <= hashes.size()) return;
        for (auto* array : {&hashes, &tags, &positions}) array->resize((count + more) * 5 / 4);
    }
};

// Appends the seeds that start in [begin, end). All of those places must leave room for a seed in `stretch`.
// `reverse` is read only where the scheme has both strands.
void scan_seeds(const SeedScheme& scheme, const Packed& forward, const Packed& reverse, Stretch stretch,
                std::size_t begin, std::size_t end, ScannedSeeds& seeds);

}  // namespace lcsk::engine
