// The base for a measure whose pairs share no work. It supplies the tile, which spreads the pairs over the threads.
#pragma once

#include "engine/measure/comparer.hpp"

namespace lcsk::engine {

class PairwiseComparer : public Comparer {
public:
    using Comparer::Comparer;

    // `a` and `b` come from this comparer's `prepare`. A call may take `memory_bytes`, which is at least their
    // pair_bytes, and further threads. The tile fills in the seconds.
    virtual Outcome compare(const Prepared& a, const Prepared& b, std::uint64_t memory_bytes,
                            const Stop& stop) const = 0;

    std::unique_ptr<Tile> make_tile(std::vector<std::shared_ptr<const Prepared>> sequences, std::vector<TilePair> pairs,
                                    std::uint64_t memory_bytes, const Stop& stop) const final;
};

}  // namespace lcsk::engine
