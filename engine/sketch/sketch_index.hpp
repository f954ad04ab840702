// An inverted index of sketches, which finds what shares keys with a sequence in time that follows what it shares.
//
// It stores no keys. A key that one sequence alone has is dropped, and the keys that just the same sequences have
// become one list of those sequences, with their count as its weight. So a family costs a few lists, and a gene that
// thousands share costs one list for each of its variants.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/stop.hpp"
#include "engine/sketch/sketch.hpp"

namespace lcsk::engine {

class SketchIndex {
public:
    struct Neighbour {
        std::uint32_t id;
        std::uint32_t shared;  // It is what count_shared gives for the two sketches.

        bool operator==(const Neighbour&) const = default;
    };

    // Each thread that searches needs one of its own.
    class Scratch {
        friend SketchIndex;
        std::vector<std::uint32_t> counts_;
        std::vector<Neighbour> found_;
    };

    // An id is a position in `sketches`, which are not needed afterwards. Only the ids in `asked` can be searched for,
    // and the fewer they are, the less it costs. It is built on the threads of the caller's arena.
    SketchIndex(std::span<const Sketch> sketches, std::span<const std::uint32_t> asked, const Stop& stop);

    // Beside the sketches, building it takes at most about this much.
    static std::uint64_t most_bytes(std::uint64_t key_count) { return 12 * key_count; }

    // Gives, in no order, the other ids from `first` on that share a key with `id`. They last until the next search.
    std::span<const Neighbour> neighbours(std::uint32_t id, std::uint32_t first, Scratch& scratch) const;

    // Each list is its weight, its length and its ascending ids.
    using Lists = std::vector<std::uint32_t>;

private:
    std::uint32_t id_count_;
    std::vector<Lists> lists_;
    std::vector<std::uint64_t> starts_;               // The lists of an id start here in `lists_of_ids_`.
    std::vector<const std::uint32_t*> lists_of_ids_;  // They point into `lists_`.
};

}  // namespace lcsk::engine
