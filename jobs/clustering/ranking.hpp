// Puts genomes in the order in which they are chosen as representatives. Every clustering works on positions in that
// order, which is why no cluster depends on the order or the names of the inputs.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::jobs {

// The best genome has rank 0.
using Rank = std::uint32_t;
inline constexpr Rank no_rank = UINT32_MAX;

// Equal sequences share a rank, since they are always one cluster. One that cannot be read now has none.
class Ranking {
public:
    // `quality` is empty, or has a score for each sequence, which then counts before all else.
    Ranking(const io::Overview& overview, std::span<const io::RecordRow> records, std::span<const double> quality = {});

    Rank size() const { return static_cast<Rank>(sequences_.size()); }
    Rank rank_of(std::size_t sequence) const { return ranks_[sequence]; }
    // The best comes first.
    const std::vector<std::uint32_t>& sequences_of(Rank rank) const { return sequences_[rank]; }

private:
    std::vector<Rank> ranks_;
    std::vector<std::vector<std::uint32_t>> sequences_;
};

}  // namespace lcsk::jobs
