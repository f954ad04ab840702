// Markers in the order of their hashes. Two such tables are joined by reading both from start to end, with no wait for
// memory, and the first part of a table is a fair sample of its genome.
#pragma once

#include <mutex>
#include <optional>

#include "engine/ani/marker_scan.hpp"
#include "engine/core/prefetch.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine::ani {

// A seed that two genomes share: on the plus strand of the one that is read, and on either strand of the table's.
struct SharedSeed {
    Marker marker;
    Offset copy;
};

class MarkerTable {
public:
    // The most markers of a look-up.
    static constexpr std::size_t batch_markers = 512;
    using SeedBatch = std::array<SharedSeed, batch_markers * tuning::most_copies>;

    // The genome must outlive the table.
    MarkerTable(const Genome& genome, MarkerScheme scheme, std::span<const Marker> markers);
    static std::uint64_t bytes(std::uint64_t marker_count);

    const Genome& genome() const { return genome_; }
    Offset span() const { return scheme_.span(); }
    std::size_t size() const { return positions_.size(); }
    std::span<const Position> positions() const { return positions_; }
    Marker operator[](std::size_t index) const { return {keys_[index], positions_[index]}; }

    void prefetch_markers(std::size_t first, std::size_t count) const {
        if (first + count > size()) return;
        prefetch_all(std::span(keys_).subspan(first, count));
        prefetch_all(std::span(positions_).subspan(first, count));
    }

    // The seeds that markers of `other` share with the table, and whose flanks meet the criteria.
    // Most seeds that are shared by chance fail that. Those of one marker are adjacent.
    std::span<const SharedSeed> look_up(const Genome& other, std::span<const Marker> markers, const Criteria& criteria,
                                        SeedBatch& seeds) const;

    // Whether the table holds more than one copy of one of its own markers.
    bool is_repeated(Marker marker) const;

    // For the vector kernel. A look-up compares this many keys, and the array has as many to spare.
    static constexpr std::size_t compared_keys = 8;
    const std::uint32_t* keys() const { return keys_.data(); }
    const Position* bucket_of(std::uint32_t key) const { return &starts_[bucket_index(key)]; }

private:
    std::size_t bucket_index(std::uint32_t key) const {
        return (key >> (32 - Marker::hash_bits)) * bucket_count_ >> Marker::hash_bits;
    }

    const Genome& genome_;
    MarkerScheme scheme_;
    std::size_t bucket_count_;
    Buffer<Position> starts_;  // Each bucket's first index, and then the size.
    Buffer<std::uint32_t> keys_;
    Buffer<Position> positions_;
};

// A genome's markers in two disjoint tables, each of one position in 64. Close relatives need only the first, so each
// is built when it is first asked for.
class MarkerTiers {
public:
    static constexpr std::size_t count = 2;

    explicit MarkerTiers(const Genome& genome) : genome_(genome) {}
    // Of both tables.
    static std::uint64_t bytes(std::uint64_t length);
    // The most that is taken beyond that while one is built.
    static std::uint64_t building_bytes(std::uint64_t length);

    const Genome& genome() const { return genome_; }
    // Thread-safe.
    const MarkerTable& table(std::size_t tier, const Stop& stop) const;

private:
    const Genome& genome_;
    mutable std::array<std::mutex, count> building_;
    mutable std::array<std::optional<MarkerTable>, count> tables_;
};

}  // namespace lcsk::engine::ani
