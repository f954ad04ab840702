// The screen's verdict on a pair, from its two sketches and the job's thresholds alone.
//
// The weakest pair that must pass aligns the least share that earns a row, at `min_ani` or 82% if that is higher. A
// pair is skipped where it shares clearly fewer keys than that one would. It is judged by containment in the smaller
// sequence, so that a fragment or a partial bin still finds its species. Where the smaller has too few keys at the
// larger one's level, the sketches cannot tell, and the pair goes on.
#pragma once

#include <cstdint>

#include "engine/measure/measure.hpp"
#include "engine/sketch/sketch.hpp"

namespace lcsk::engine {

struct SketchedSequence {
    std::uint64_t length = 0;
    Sketch sketch;  // It is of the level that Screen::level_for gives.
};

// Identities are in percent, as `ani` is.
struct SketchEstimate {
    std::uint32_t shared = 0;
    std::uint32_t compared = 0;  // The smaller sequence has this many keys at the pair's level.

    SketchEstimate(const Sketch& a, const Sketch& b) : SketchEstimate(a, b, count_shared(a, b)) {}
    SketchEstimate(const Sketch& a, const Sketch& b, std::uint32_t shared_keys);

    double containment() const { return compared == 0 ? 0 : static_cast<double>(shared) / compared; }
    // It supposes that all of the smaller sequence aligns, and so is low where only a part does.
    double identity() const;
    // A pair in which at least this percentage of the smaller sequence aligns is all but sure to have no higher `ani`.
    double highest_identity(double aligned_percent) const;
    // The same for the percentage of the smaller sequence that aligns, in a pair of at least this identity.
    double highest_aligned(double identity_percent) const;
};

class Screen {
public:
    explicit Screen(const RowOptions& rows);

    // High thresholds make do with sparser sketches. It is never below Sketch::densest_level.
    int level_for(std::uint64_t length) const;

    bool passes(const SketchedSequence& a, const SketchedSequence& b) const {
        return !can_judge(a, b) || count_shared(a.sketch, b.sketch) >= least_shared(a, b);
    }

    bool can_judge(const SketchedSequence& a, const SketchedSequence& b) const {
        return a.sketch.level() <= sparsest_judged_level(b) && b.sketch.level() <= sparsest_judged_level(a);
    }
    // Against a sketch of a higher level than this, the sequence has too few keys. It is 0 where that always holds.
    int sparsest_judged_level(const SketchedSequence& sequence) const;
    // Every pair with a shorter sequence than this goes on.
    std::uint64_t shortest_judged_length() const;
    // A pair that can be judged passes with so many shared keys. It is never below `fewest_shared`.
    std::uint32_t least_shared(const SketchedSequence& a, const SketchedSequence& b) const;
    static constexpr std::uint32_t fewest_shared = 2;

private:
    int sparsest_level_for(std::uint64_t length) const;

    double aligned_share_;
    double seed_survival_;  // So many of the seeds in the weakest pair's alignments are the same in both.
    bool wants_distant_;
    int extra_levels_ = 0;
};

}  // namespace lcsk::engine
