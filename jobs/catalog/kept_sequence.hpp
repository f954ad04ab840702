// A sequence as the store keeps it between reading and preparing: as it is, or for dna perhaps at two bits a base.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "engine/core/sequence.hpp"

namespace lcsk::jobs {

class KeptSequence {
public:
    // `pack` has an effect on dna alone.
    KeptSequence(engine::Sequence&& sequence, bool pack);

    // Gives what it would hold of this sequence, with what the heap adds to each of its blocks.
    static std::uint64_t bytes_for(const engine::Sequence& sequence, bool pack);
    std::uint64_t bytes() const { return bytes_; }

    std::shared_ptr<const engine::Sequence> get() const;

private:
    // With q as a quarter of the length, byte i holds the bases i, i + q, i + 2q and i + 3q. In that order the
    // compiler vectorises both packing and unpacking.
    struct Packed {
        std::size_t length;
        engine::Buffer<std::uint8_t> bases;
        std::vector<engine::Position> record_starts;
        std::vector<engine::Stretch> stretches;  // Whatever lies between them matches nothing.
    };

    std::uint64_t bytes_;
    std::shared_ptr<const engine::Sequence> whole_;
    std::unique_ptr<Packed> packed_;
};

}  // namespace lcsk::jobs
