#pragma once

#include <cstdint>
#include <span>

namespace lcsk::engine {

void sort_keys(std::span<std::uint64_t> keys);

}  // namespace lcsk::engine
