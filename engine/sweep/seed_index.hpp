// A sequence's index for `sweep`: its packed strands, and its seeds grouped into buckets by hash.
#pragma once

#include <span>
#include <vector>

#include "engine/core/stop.hpp"
#include "engine/sweep/packed.hpp"
#include "engine/sweep/seed_scheme.hpp"

namespace lcsk::engine {

class SeedIndex {
public:
    // A segment holds the seeds of one range of the sequence. Segments are built in parallel, each within the cache.
    struct Segment {
        Position start = 0;
        Buffer<Seed> seeds;
        Buffer<std::uint32_t> bucket_starts;

        std::span<const Seed> bucket(std::size_t index) const {
            return {seeds.data() + bucket_starts[index], seeds.data() + bucket_starts[index + 1]};
        }
    };

    SeedIndex(const SeedScheme& scheme, const Sequence& sequence, const Stop& stop);
    SeedIndex(const SeedIndex&) = delete;
    SeedIndex& operator=(const SeedIndex&) = delete;

    // The index of a sequence of this length holds at most this much.
    static std::uint64_t bytes(const SeedScheme& scheme, std::uint64_t length);

    const PackedStrand& forward() const { return forward_; }
    // Empty unless the scheme has both strands.
    const PackedStrand& reverse() const { return reverse_; }
    std::span<const Segment> segments() const { return segments_; }
    std::size_t seed_count() const { return seed_count_; }

    // False for a sequence of so little variety that ties made more seeds than `bytes` allows for. It then has
    // none, and cannot be joined.
    bool has_seeds() const { return !segments_.empty(); }

    // Estimates the pairs of equal seeds with another index of the same scheme, from the sizes of their buckets alone.
    double equal_seeds(const SeedIndex& other) const;
    // The same with itself, which is at hand. No estimate with another index exceeds both of theirs.
    double equal_seeds() const { return own_equal_seeds_; }

private:
    PackedStrand forward_;
    PackedStrand reverse_;
    std::vector<Segment> segments_;
    std::size_t seed_count_ = 0;
    double own_equal_seeds_ = 0;
};

}  // namespace lcsk::engine
