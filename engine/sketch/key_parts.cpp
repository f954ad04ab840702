#include "engine/sketch/key_parts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/core/sort.hpp"

namespace lcsk::engine {

void add_postings(std::span<const std::uint32_t> keys, int tier, std::uint32_t id, Postings& postings) {
    postings.resize(postings.size() + keys.size());
    std::ranges::transform(keys, postings.end() - std::ssize(keys),
                           [=](std::uint32_t key) { return Posting::of(key, tier, id); });
}

std::uint64_t chunk_keys_for(std::uint64_t all_keys, std::uint64_t most) {
    constexpr std::uint64_t fewest = 1 << 14;
    const auto wanted = std::bit_ceil(static_cast<std::uint64_t>(std::sqrt(1024 * static_cast<double>(all_keys))));
    return std::max(std::min(wanted, std::bit_floor(most)), fewest);
}

std::vector<std::uint32_t> cut_into_blocks(std::span<const std::uint32_t> keys_by_id, std::uint64_t chunk_keys) {
    std::vector<std::uint32_t> starts{0};
    std::uint64_t filled = 0;
    for (std::uint32_t id = 0; id < keys_by_id.size(); ++id) {
        if (filled > 0 && filled + keys_by_id[id] > chunk_keys) {
            starts.push_back(id);
            filled = 0;
        }
        filled += keys_by_id[id];
    }
    starts.push_back(static_cast<std::uint32_t>(keys_by_id.size()));
    return starts;
}

void add_parts(const Postings& postings, int part_bits, const Shelf::AddSlice& add_slice) {
    const auto part_of = [=](std::uint64_t posting) { return posting >> 32 >> (32 - part_bits); };
    std::vector<std::size_t> ends(std::size_t{1} << part_bits);
    for (const std::uint64_t posting : postings) ++ends[part_of(posting)];
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), std::size_t{0});
    Postings by_part(postings.size());
    for (const std::uint64_t posting : postings) by_part[ends[part_of(posting)]++] = posting;
    std::size_t begin = 0;
    for (const std::size_t end : ends) {
        add_slice(slice_of(std::span(by_part).subspan(begin, end - begin)));
        begin = end;
    }
}

void read_sorted_parts(const Shelf& shelf, std::size_t block_count, Shelf::Slices parts, Postings& postings) {
    postings.clear();
    for (std::size_t block = 0; block < block_count; ++block) {
        shelf.append_to(postings, {Shelf::Kind::keys, block}, parts);
    }
    if (!postings.empty()) sort_keys(postings);
}

}  // namespace lcsk::engine
