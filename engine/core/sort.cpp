#include "engine/core/sort.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

// Highway's sorter makes a system call each time, which would be most of the cost for this few keys.
constexpr std::size_t few_keys = 1024;
// An even spread puts from one to two times this many keys into a range, which is still few.
constexpr std::size_t keys_in_range = 256;

// Distributes the keys over about as many ranges as there are keys, and finishes with an insertion sort. Returns false,
// with nothing changed, if so many share a range that this would be slow.
bool sort_by_distribution(std::span<std::uint64_t> keys) {
    constexpr unsigned most_in_range = 32;
    std::uint64_t varying_bits = 0;
    for (const std::uint64_t key : keys) varying_bits |= key ^ keys[0];
    const int range_bits = std::bit_width(keys.size());
    const int shift = std::max<int>(std::bit_width(varying_bits), range_bits) - range_bits;
    const auto range_of = [=](std::uint64_t key) { return key >> shift & ((1U << range_bits) - 1); };

    std::array<std::uint16_t, 2 * few_keys> starts;
    std::fill_n(starts.begin(), 1 << range_bits, 0);
    for (const std::uint64_t key : keys) {
        if (++starts[range_of(key)] > most_in_range) return false;
    }
    std::exclusive_scan(starts.begin(), starts.begin() + (1 << range_bits), starts.begin(), 0);
    std::array<std::uint64_t, few_keys> distributed;
    for (const std::uint64_t key : keys) distributed[starts[range_of(key)]++] = key;
    for (std::size_t next = 0; next < keys.size(); ++next) {
        std::size_t place = next;
        for (; place > 0 && keys[place - 1] > distributed[next]; --place) keys[place] = keys[place - 1];
        keys[place] = distributed[next];
    }
    return true;
}

}  // namespace

void sort_keys(std::span<std::uint64_t> keys) {
    if (keys.size() < few_keys && sort_by_distribution(keys)) return;
    // A Sorter owns a buffer, so threads cannot share one.
    thread_local const hwy::Sorter sorter;
    sorter(keys.data(), keys.size(), hwy::SortAscending());
}

// Two passes order them by their top 16 bits, which leaves an insertion sort next to nothing to do.
void sort_hashes(std::span<std::uint32_t> hashes) {
    constexpr std::size_t few_hashes = 8192;
    if (hashes.size() > few_hashes) {
        thread_local const hwy::Sorter sorter;
        sorter(hashes.data(), hashes.size(), hwy::SortAscending());
        return;
    }
    if (hashes.size() > 16) {
        std::array<std::array<std::uint32_t, 256>, 2> starts{};
        for (const std::uint32_t hash : hashes) {
            ++starts[0][hash >> 16 & 255];
            ++starts[1][hash >> 24];
        }
        for (auto& counts : starts) std::exclusive_scan(counts.begin(), counts.end(), counts.begin(), 0U);
        std::array<std::uint32_t, few_hashes> half_sorted;
        for (const std::uint32_t hash : hashes) half_sorted[starts[0][hash >> 16 & 255]++] = hash;
        for (const std::uint32_t hash : std::span(half_sorted).first(hashes.size()))
            hashes[starts[1][hash >> 24]++] = hash;
    }
    for (std::size_t next = 1; next < hashes.size(); ++next) {
        const std::uint32_t hash = hashes[next];
        std::size_t place = next;
        for (; place > 0 && hashes[place - 1] > hash; --place) hashes[place] = hashes[place - 1];
        hashes[place] = hash;
    }
}

// The keys are distributed by their top bits into ranges, and each range is then sorted within the first-level cache.
Buffer<std::uint64_t> sorted_keys_of(std::span<const std::vector<std::uint64_t>> lists, std::uint64_t limit,
                                     std::size_t workers, const Stop& stop) {
    std::size_t count = 0;
    for (const std::vector<std::uint64_t>& list : lists) count += list.size();
    Buffer<std::uint64_t> keys(count);
    if (count < few_keys) {
        auto next = keys.begin();
        for (const std::vector<std::uint64_t>& list : lists) next = std::copy(list.begin(), list.end(), next);
        sort_keys(keys);
        return keys;
    }

    const int shift = std::bit_width(limit / (count / keys_in_range));
    const std::size_t range_count = (limit >> shift) + 1;
    std::vector<std::vector<std::size_t>> cursors(lists.size(), std::vector<std::size_t>(range_count));
    share_out(lists.size(), workers, [&](std::size_t list, NoScratch& /*unused*/) {
        for (const std::uint64_t key : lists[list]) ++cursors[list][key >> shift];
    });
    std::size_t place = 0;
    for (std::size_t range = 0; range < range_count; ++range) {
        for (std::vector<std::size_t>& of_list : cursors) place += std::exchange(of_list[range], place);
    }
    share_out(lists.size(), workers, [&](std::size_t list, NoScratch& /*unused*/) {
        stop.check();
        for (const std::uint64_t key : lists[list]) keys[cursors[list][key >> shift]++] = key;
    });

    const std::vector<std::size_t>& ends = cursors.back();
    share_out(range_count, workers, [&](std::size_t range, NoScratch& /*unused*/) {
        stop.check();
        sort_keys({keys.data() + (range == 0 ? 0 : ends[range - 1]), keys.data() + ends[range]});
    });
    return keys;
}

}  // namespace lcsk::engine
