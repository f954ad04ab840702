#include "engine/ani/marker_table.hpp"

namespace lcsk::engine::ani {
namespace {

constexpr std::size_t bucket_slots = 8;
constexpr std::uint64_t low_bit_of_each_byte = 0x0101010101010101;

// Of a repeated seed only this many copies are kept. One is enough to align a further copy.
constexpr std::size_t most_copies = 4;

// With 5.7 markers a bucket, about 4% find theirs full.
std::size_t bucket_count(std::uint64_t length, MarkerScheme scheme) {
    return (length >> scheme.sparse_bits) * 7 / 40 + 4;
}

std::uint64_t tag_of(std::uint64_t hash) {
    return std::max<std::uint64_t>(hash >> 24 & 0xFF, 1);
}

// The highest bit of each byte that holds the tag.
std::uint64_t slots_with(std::uint64_t tags, std::uint64_t tag) {
    constexpr std::uint64_t low_seven = 0x7F * low_bit_of_each_byte;
    const std::uint64_t difference = tags ^ tag * low_bit_of_each_byte;
    return ~(((difference & low_seven) + low_seven) | difference | low_seven);
}

std::size_t slot_count(std::uint64_t slots) {
    return (slots >> 7) * low_bit_of_each_byte >> 56;
}

bool flanks_agree(const Genome& one, Offset position, const Genome& other, Offset copy, Offset span, int least) {
    const auto matches = [&](Offset shift) {
        return window_bases - flag_count(differing(one.window(position + shift), other.window(copy + shift)));
    };
    const Offset before = matches(-window_bases);
    const Offset after = matches(span);
    // An indel or the end of a record may spoil one flank.
    return before + after >= least || std::max(before, after) >= least / 2 + 4;
}

}  // namespace

MarkerTable::MarkerTable(const Genome& genome, MarkerScheme scheme, const Stop& stop)
    : genome_(genome),
      scheme_(scheme),
      tags_(bucket_count(genome.size(), scheme), 0),
      positions_(tags_.size() * bucket_slots) {
    MarkerBatch batch;
    for (Offset start = 0; start < genome.size(); start += batch_bases) {
        stop.check();
        const std::span<const Marker> markers = list_markers(genome, scheme, {start, start + batch_bases}, batch);
        for (const Marker& marker : markers) {
            __builtin_prefetch(&tags_[bucket_of(marker.hash)]);
            __builtin_prefetch(&positions_[bucket_of(marker.hash) * bucket_slots]);
        }
        for (const Marker& marker : markers) {
            const std::size_t bucket = bucket_of(marker.hash);
            const std::size_t used = bucket_slots - slot_count(slots_with(tags_[bucket], 0));
            if (used == bucket_slots || slot_count(slots_of(marker.hash)) == most_copies) continue;
            tags_[bucket] |= tag_of(marker.hash) << 8 * used;
            positions_[bucket * bucket_slots + used] = static_cast<Position>(marker.position);
        }
    }
}

std::uint64_t MarkerTable::bytes(std::uint64_t length, MarkerScheme scheme) {
    return bucket_count(length, scheme) * bucket_slots * (1 + sizeof(Position));
}

inline std::uint64_t MarkerTable::slots_of(std::uint64_t hash) const {
    return slots_with(tags_[bucket_of(hash)], tag_of(hash));
}

// Each loop reads what the one before asked the processor to fetch, so that the waits for memory overlap.
void MarkerTable::look_up(const Genome& other, std::span<Marker> markers, int least_flank_matches,
                          std::vector<SharedSeed>& seeds) const {
    for (const Marker& marker : markers) __builtin_prefetch(&tags_[bucket_of(marker.hash)]);
    std::size_t tagged = 0;
    for (const Marker marker : markers) {
        markers[tagged] = marker;
        tagged += slots_of(marker.hash) != 0 ? 1 : 0;
    }
    markers = markers.first(tagged);
    for (const Marker& marker : markers) __builtin_prefetch(&positions_[bucket_of(marker.hash) * bucket_slots]);

    seeds.clear();
    for (const Marker& marker : markers) {
        const Position* bucket = &positions_[bucket_of(marker.hash) * bucket_slots];
        for (std::uint64_t slots = slots_of(marker.hash); slots != 0; slots &= slots - 1) {
            seeds.push_back({marker.position, bucket[std::countr_zero(slots) / 8], true});
            __builtin_prefetch(genome_.byte_of(seeds.back().copy));
        }
    }

    const Offset span = scheme_.span();
    const std::uint64_t seed_mask = scheme_.seed_mask();
    std::size_t kept = 0;
    for (SharedSeed seed : seeds) {
        // Reading the other genome's minus strand keeps to the one strand of this genome that has been fetched.
        const bool same_strand = ((genome_.window(seed.copy) ^ other.window(seed.position)) & seed_mask) == 0;
        const Offset position = same_strand ? seed.position : 2 * other.size() - seed.position - span;
        if (!flanks_agree(other, position, genome_, seed.copy, span, least_flank_matches)) continue;
        if (!same_strand) seed.copy = 2 * genome_.size() - seed.copy - span;
        if (kept > 0 && seeds[kept - 1].position == seed.position) seed.only_copy = seeds[kept - 1].only_copy = false;
        seeds[kept++] = seed;
    }
    seeds.resize(kept);
}

bool MarkerTable::is_repeated(Offset position) const {
    return slot_count(slots_of(marker_at(genome_, position, scheme_.span(), scheme_.seed_mask()).hash)) > 1;
}

}  // namespace lcsk::engine::ani
