// Gathers a tile's short pairs into batches that are scored together, one strand of one pair in each bit of a vector.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/bit_parallel/pair_lanes.hpp"
#include "engine/lcsk/indexed_sequence.hpp"

namespace lcsk::engine {

class LaneBatches {
public:
    using Sequences = std::span<const std::shared_ptr<const Prepared>>;
    // Called for each pair, from several threads at once. The outcome lacks only its similarity.
    using Sink = std::function<void(std::size_t pair, Outcome outcome, double seconds)>;

    // How a pair is compared if no batch takes it.
    enum class Otherwise : std::uint8_t { joined_if_possible, listed };

    LaneBatches(const LcskSettings& settings, Sequences sequences, std::span<const TilePair> pairs,
                std::uint64_t memory_bytes);

    // Removes from `candidates`, which are positions in the pairs, those that are quicker in a batch. Call once.
    void take_from(std::vector<std::size_t>& candidates, Otherwise otherwise);
    void compare(const Sink& sink, const Stop& stop);

    // A pair's rough seconds in a full batch, or infinity if batches cannot take it.
    static double cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);

private:
    // A score does not change when A and B trade places, so the longer of the two gives the rows.
    struct Entry {
        std::size_t pair;
        std::uint32_t rows;
        std::uint32_t columns;
    };

    const SymbolPlanes& planes_of(std::size_t sequence, std::size_t strand);
    void compare_batch(std::span<const Entry> batch, const Sink& sink, const Stop& stop);

    const LcskSettings& settings_;
    Sequences sequences_;
    std::span<const TilePair> pairs_;
    std::uint64_t memory_bytes_;
    std::vector<Entry> entries_;
    std::vector<std::span<const Entry>> batches_;
    std::uint64_t batch_bytes_ = 1;
    std::vector<std::optional<SymbolPlanes>> planes_;  // two strands for each sequence
};

}  // namespace lcsk::engine
