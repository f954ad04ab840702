// A sequence's index for `sweep`: its packed strands, and its seeds grouped into buckets by hash.
#pragma once

#include <span>
#include <vector>

#include "engine/core/stop.hpp"
#include "engine/sweep/packed.hpp"
#include "engine/sweep/seed_scheme.hpp"

namespace lcsk::engine {

struct Seed {
    std::uint32_t tag;
    Position position;
};

class SeedIndex {
public:
    // The seeds of one part of the sequence. Parts are small enough to be sorted into buckets in the cache, and are
    // built in parallel.
    struct Segment {
        const Seed* seeds = nullptr;
        Buffer<std::uint32_t> bucket_starts;

        std::span<const Seed> bucket(std::size_t index) const {
            return {seeds + bucket_starts[index], seeds + bucket_starts[index + 1]};
        }
    };

    SeedIndex(const SeedScheme& scheme, const Sequence& sequence, const Stop& stop);
    SeedIndex(const SeedIndex&) = delete;
    SeedIndex& operator=(const SeedIndex&) = delete;

    // What the index of a sequence of this length holds.
    static std::uint64_t bytes(const SeedScheme& scheme, std::uint64_t length);

    const PackedStrand& forward() const { return forward_; }
    // Empty unless the scheme has both strands.
    const PackedStrand& reverse() const { return reverse_; }
    std::span<const Segment> segments() const { return segments_; }

    // False for a sequence of so little variety that ties made far more seeds than `bytes` allows for. It then has
    // none, and cannot be joined.
    bool has_seeds() const { return has_seeds_; }

private:
    PackedStrand forward_;
    PackedStrand reverse_;
    Buffer<Seed> seeds_;
    std::vector<Segment> segments_;
    bool has_seeds_ = true;
};

}  // namespace lcsk::engine
