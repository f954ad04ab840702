// Each sequence's nearest neighbours, gathered as the rows stream by.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

class NearestNeighbours {
public:
    static constexpr std::size_t each = 5;
    static constexpr std::size_t max_sequences = 20'000;

    struct Neighbour {
        std::int64_t sequence;
        double value;  // It is that of the measure's main column.
    };

    // It lists the queries of a job with references, and otherwise all sequences, up to max_sequences.
    explicit NearestNeighbours(const Overview& overview);

    // A pair with nothing in common makes no neighbours.
    void add(const PairRow& row);

    const std::vector<std::int64_t>& sequences() const { return sequences_; }
    // The nearest comes first.
    const std::vector<Neighbour>& of(std::int64_t sequence) const { return nearest_[sequence]; }
    bool has(const PairRow& row) const;

private:
    void offer(std::int64_t sequence, Neighbour neighbour);

    const Overview& overview_;
    std::vector<std::int64_t> sequences_;
    std::vector<bool> listed_;
    std::vector<std::vector<Neighbour>> nearest_;
};

}  // namespace lcsk::io
