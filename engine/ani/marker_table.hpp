// A genome's markers, arranged so that those of another genome can be looked up in it.
#pragma once

#include "engine/ani/marker_scan.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine::ani {

// A seed that two genomes share: on the plus strand of the one that is read, and on either strand of the table's.
struct SharedSeed {
    Offset position;
    Offset copy;
    bool only_copy;  // The table holds the seed once.
};

class MarkerTable {
public:
    // The genome must outlive the table.
    MarkerTable(const Genome& genome, MarkerScheme scheme, const Stop& stop);
    static std::uint64_t bytes(std::uint64_t length, MarkerScheme scheme);

    const Genome& genome() const { return genome_; }
    MarkerScheme scheme() const { return scheme_; }

    // Replaces `seeds` with those that the markers of `other` share with the table, and around which at least so many
    // bases of two windows match. Most seeds that are shared by chance fail that, and need not be aligned.
    void look_up(const Genome& other, std::span<Marker> markers, int least_flank_matches,
                 std::vector<SharedSeed>& seeds) const;

    // Whether the table holds more than one copy of the seed at this position of its own genome.
    bool is_repeated(Offset position) const;

private:
    std::size_t bucket_of(std::uint64_t hash) const { return (hash >> 32) * tags_.size() >> 32; }
    std::uint64_t slots_of(std::uint64_t hash) const;

    const Genome& genome_;
    MarkerScheme scheme_;
    // A bucket has eight slots, and what does not fit is left out. A slot's tag is a byte of its hash, or 0 if it is
    // empty. Most look-ups fail, and read only the tags.
    Buffer<std::uint64_t> tags_;
    Buffer<Position> positions_;
};

}  // namespace lcsk::engine::ani
