#include "engine/core/sort.hpp"

#include <hwy/contrib/sort/vqsort.h>

namespace lcsk::engine {

void sort_keys(std::span<std::uint64_t> keys) {
    if (keys.size() < 2) return;
    // A Sorter owns a buffer, so threads cannot share one.
    thread_local const hwy::Sorter sorter;
    sorter(keys.data(), keys.size(), hwy::SortAscending());
}

}  // namespace lcsk::engine
