// The two halves of an external sort of keys, which the screen and an index's postings share.
//
// A block of sequences becomes one chunk, with a slice for each part of the keys' range. A part is then the same slice
// of every chunk, and is sorted in memory. Blocks and parts both hold about `chunk_keys`.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/buffer.hpp"
#include "engine/sketch/shelf.hpp"

namespace lcsk::engine {

// Sorts by key, then tier, then id. Two seeds are the same only if both key and tier are.
struct Posting {
    static constexpr int id_bits = 28;
    static constexpr int tier_bits = 4;
    static constexpr std::uint32_t id_limit = 1U << id_bits;

    static std::uint64_t of(std::uint64_t key, std::uint64_t tier, std::uint32_t id) {
        return (key << tier_bits | tier) << id_bits | id;
    }
    static std::uint64_t seed(std::uint64_t posting) { return posting >> id_bits; }
    static int tier(std::uint64_t posting) { return static_cast<int>(seed(posting) % (1 << tier_bits)); }
    static std::uint32_t id(std::uint64_t posting) { return posting % id_limit; }
};

using Postings = Buffer<std::uint64_t>;

void add_postings(std::span<const std::uint32_t> keys, int tier, std::uint32_t id, Postings& postings);

// A power of two. Smaller chunks make more tasks, and this leaves slices of about 8 kB if memory allows.
std::uint64_t chunk_keys_for(std::uint64_t all_keys, std::uint64_t most);

// Cuts the ids into ranges of at most `chunk_keys`, or of one id. Gives where each begins, and where the last ends.
std::vector<std::uint32_t> cut_into_blocks(std::span<const std::uint32_t> keys_by_id, std::uint64_t chunk_keys);

// Adds 2^part_bits slices.
void add_parts(const Postings& postings, int part_bits, const Shelf::AddSlice& add_slice);

// Replaces `postings` by these parts of the first `block_count` chunks of keys, in order.
void read_sorted_parts(const Shelf& shelf, std::size_t block_count, Shelf::Slices parts, Postings& postings);

}  // namespace lcsk::engine
