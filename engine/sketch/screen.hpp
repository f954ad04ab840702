// The screen's verdict on a pair, from its two sketches and the job's thresholds alone.
//
// The weakest pair that must pass aligns the least share that earns a row, at `min_ani` or 82% if that is higher. A
// pair is skipped where it shares clearly fewer keys than that one would. It is judged by containment in the smaller
// sequence, so that a fragment or a partial bin still finds its species.
//
// A pair is judged at the level of the sparser sketch. Where the smaller sequence has too few keys there, high
// thresholds have the larger one sketched more densely. Under low ones chance would then drown the count, and the pair
// goes on unjudged.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>

#include "engine/measure/measure.hpp"
#include "engine/sketch/sketch.hpp"

namespace lcsk::engine {

// All that a verdict needs to know of one sequence.
struct SketchProfile {
    std::uint64_t length = 0;
    std::array<std::uint32_t, Sketch::sparsest_level + 1> sizes{};  // By level; UINT32_MAX where the sketch is sparser.

    SketchProfile() = default;
    SketchProfile(std::uint64_t sequence_length, const Sketch& sketch);

    std::uint32_t compared_with(const SketchProfile& other, int level) const {
        return std::min(sizes[level], other.sizes[level]);
    }
};

// Identities are in percent, as `ani` is.
struct SketchEstimate {
    std::uint32_t shared = 0;
    std::uint32_t compared = 0;  // The keys of the smaller sequence at the pair's level.

    double containment() const { return compared == 0 ? 0 : static_cast<double>(shared) / compared; }
    // Supposes that all of the smaller sequence aligns, and so is low where only a part does.
    double identity() const;
    // A pair in which at least this percentage of the smaller sequence aligns is all but sure to have no higher `ani`.
    double highest_identity(double aligned_percent) const;
    // The same for the percentage of the smaller sequence that aligns, in a pair of at least this identity.
    double highest_aligned(double identity_percent) const;
};

class Screen {
public:
    explicit Screen(const RowOptions& rows);

    struct Levels {
        static constexpr int never_judged = -1;

        std::int8_t own;           // Of its sketch. High thresholds make do with sparser ones.
        std::int8_t for_partners;  // A partner is sketched at least this densely for their pair. Never under `own`.
        std::int8_t judged;        // The sparsest at which it has enough keys.

        int of_pair(Levels other) const {
            return std::min({std::max(own, other.own), for_partners, other.for_partners});
        }
        bool can_judge(Levels other) const { return of_pair(other) <= std::min(judged, other.judged); }
        bool operator==(const Levels&) const = default;
    };
    // Only `judged` may differ between the two, since a length does not show repeats.
    Levels levels(std::uint64_t length) const;
    Levels levels(const SketchProfile& profile) const;
    int level_for(std::uint64_t length) const { return levels(length).own; }
    // Every pair with a shorter sequence than this goes on.
    std::uint64_t shortest_judged_length() const;

    // The verdict on one pair, of which each function gives a sequence's sketch.
    using SketchOf = std::function<Sketch(int level)>;
    bool passes(std::uint64_t length_a, std::uint64_t length_b, const SketchOf& a, const SketchOf& b) const;

    // A pair that can be judged passes with so many shared keys at its level. Never below `fewest_shared`.
    std::uint32_t least_shared(const SketchProfile& a, const SketchProfile& b, int level) const;
    static constexpr std::uint32_t fewest_shared = 2;

private:
    double weakest_seeds(std::uint64_t length) const;
    int sparsest_judged_level(std::uint64_t length) const;

    double aligned_share_;
    double seed_survival_;  // So many of the seeds in the weakest pair's alignments are the same in both.
    bool wants_distant_;
    int extra_levels_ = 0;
};

}  // namespace lcsk::engine
