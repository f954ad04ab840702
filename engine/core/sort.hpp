#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/buffer.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine {

void sort_keys(std::span<std::uint64_t> keys);
// Quick only where the values spread evenly, apart from equal ones.
void sort_hashes(std::span<std::uint32_t> hashes);

// The keys of all the lists, sorted on at most `workers` threads. They must be below `limit`, and it is
// quickest where they spread evenly up to it.
Buffer<std::uint64_t> sorted_keys_of(std::span<const std::vector<std::uint64_t>> lists, std::uint64_t limit,
                                     std::size_t workers, const Stop& stop);

}  // namespace lcsk::engine
