// The pairs of some sequences that pass the screen, found without visiting those that do not.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/sketch/screen.hpp"
#include "engine/sketch/sketch_index.hpp"

namespace lcsk::engine {

// An id is a position in its list of sequences. All its functions may be called from several threads at once.
class Candidates {
public:
    using Scratch = SketchIndex::Scratch;

    struct Candidate {
        std::uint32_t id;
        SketchEstimate estimate;
    };

    struct Ids {
        std::uint32_t begin;
        std::uint32_t end;
    };

    // Only the ids in `asked` can be searched for. A sequence without a sketch is nobody's candidate.
    Candidates(const Screen& screen, std::vector<SketchedSequence> sequences, std::span<const std::uint32_t> asked,
               const Stop& stop);

    const SketchedSequence& sequence(std::uint32_t id) const { return sequences_[id]; }

    // Lists, in ascending order, every other id for which Screen::passes holds with this one.
    std::vector<Candidate> of(std::uint32_t id, Scratch& scratch) const;
    // Gives the same ids, but only those above `id`, as ranges in no order. Many that cannot be judged take few ranges.
    std::vector<Ids> above(std::uint32_t id, Scratch& scratch) const;

private:
    // The sequences of a class can be judged against just the same others.
    struct SizeClass {
        int level;
        int sparsest_judged_level;
        std::vector<Ids> members;

        bool can_judge(const SizeClass& other) const {
            return level <= other.sparsest_judged_level && other.level <= sparsest_judged_level;
        }
    };

    bool is_judged_to_pass(std::uint32_t id, SketchIndex::Neighbour neighbour) const;
    void add_unjudged(std::uint32_t id, std::uint32_t first, std::vector<Ids>& found) const;

    Screen screen_;
    std::vector<SketchedSequence> sequences_;
    SketchIndex index_;
    std::vector<SizeClass> classes_;
    std::vector<std::uint8_t> class_of_;
};

}  // namespace lcsk::engine
