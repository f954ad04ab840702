#include "engine/core/sort.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace lcsk::engine {
namespace {

// Highway's sorter makes a system call each time, which would be most of the cost for this few keys.
constexpr std::size_t few_keys = 1024;

// Deals the keys into about as many ranges as there are keys, and mends the order by insertion. False, with nothing
// changed, if they bunch so that this would be slow.
bool sort_by_dealing(std::span<std::uint64_t> keys) {
    constexpr unsigned most_in_range = 32;
    std::uint64_t used_bits = 0;
    for (const std::uint64_t key : keys) used_bits |= key;
    const int range_bits = std::bit_width(keys.size());
    const int shift = std::max<int>(std::bit_width(used_bits), range_bits) - range_bits;

    std::array<std::uint16_t, 2 * few_keys> starts;
    std::fill_n(starts.begin(), 1 << range_bits, 0);
    for (const std::uint64_t key : keys) {
        if (++starts[key >> shift] > most_in_range) return false;
    }
    std::exclusive_scan(starts.begin(), starts.begin() + (1 << range_bits), starts.begin(), 0);
    std::array<std::uint64_t, few_keys> dealt;
    for (const std::uint64_t key : keys) dealt[starts[key >> shift]++] = key;
    for (std::size_t next = 0; next < keys.size(); ++next) {
        std::size_t place = next;
        for (; place > 0 && keys[place - 1] > dealt[next]; --place) keys[place] = keys[place - 1];
        keys[place] = dealt[next];
    }
    return true;
}

}  // namespace

void sort_keys(std::span<std::uint64_t> keys) {
    if (keys.size() < few_keys && sort_by_dealing(keys)) return;
    // A Sorter owns a buffer, so threads cannot share one.
    thread_local const hwy::Sorter sorter;
    sorter(keys.data(), keys.size(), hwy::SortAscending());
}

}  // namespace lcsk::engine
