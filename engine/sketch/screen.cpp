#include "engine/sketch/screen.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/ani/ani.hpp"

namespace lcsk::engine {
namespace {

constexpr double least_kept_identity = 0.82;

// Between small genomes `ani` finds far weaker likeness, and virologists want a total_ani of 50, which may be 71% of
// both at 70% identity.
constexpr std::uint64_t longest_distant_genome = 500'000;
constexpr double distant_identity = 0.70;
constexpr double distant_share = 0.71;

// Differences that crowd together spare more seeds than scattered ones, so this is the least to expect. A product gives
// the same verdict on every machine, which std::pow does not promise.
constexpr double survival(double identity) {
    double share = 1;
    for (int base = 0; base < Sketch::seed_weight; ++base) share *= identity;
    return share;
}

// Overlapping seeds survive together, so counts spread more widely than Poisson's.
double highest_containment(const SketchEstimate& estimate) {
    if (estimate.compared == 0) return 1;
    const double shared = estimate.shared;
    return (shared + 5 * std::sqrt(shared * (1 - estimate.containment())) + 12) / estimate.compared;
}

}  // namespace

SketchEstimate::SketchEstimate(const Sketch& a, const Sketch& b, std::uint32_t shared_keys) : shared(shared_keys) {
    const int level = std::max(a.level(), b.level());
    compared = std::min(a.size_at(level), b.size_at(level));
}

double SketchEstimate::identity() const {
    return 100 * std::pow(containment(), 1.0 / Sketch::seed_weight);
}

// A gap spoils every seed that spans it, and not only those that have a base there.
double SketchEstimate::highest_identity(double aligned_percent) const {
    return 100 * std::pow(std::min(1.0, 100 * highest_containment(*this) / aligned_percent), 1.0 / Sketch::seed_span);
}

double SketchEstimate::highest_aligned(double identity_percent) const {
    return 100 * std::min(1.0, highest_containment(*this) / std::pow(identity_percent / 100, Sketch::seed_span));
}

Screen::Screen(const RowOptions& rows)
    : aligned_share_(std::max(ani::aligned_floor(rows), rows.min_aligned) / 100),
      seed_survival_(survival(std::max(least_kept_identity, rows.min_ani / 100))),
      wants_distant_(rows.min_ani / 100 < least_kept_identity) {
    // Only a part of what high thresholds gain goes to sparser sketches. The rest lets shorter sequences be judged.
    const double gain =
        aligned_share_ * seed_survival_ / (ani::aligned_floor({}) / 100 * survival(least_kept_identity));
    if (!wants_distant_) extra_levels_ = gain >= 8 ? 2 : gain >= 4 ? 1 : 0;
}

int Screen::level_for(std::uint64_t length) const {
    const int densest = Sketch::densest_level(length);
    return densest + std::min(extra_levels_, densest);
}

int Screen::sparsest_judged_level(const SketchedSequence& sequence) const {
    // The length is rounded down to a power of two, so that the pairs that go on unjudged lie in a few ranges of ids.
    // A sequence that is mostly unknown bases or repeats counts as shorter.
    const std::uint64_t sampled = std::uint64_t{sequence.sketch.size()} << sequence.sketch.level();
    return sparsest_level_for(std::bit_floor(std::min(sequence.length, sampled + sampled / 2)));
}

int Screen::sparsest_level_for(std::uint64_t length) const {
    const double seeds = (aligned_share_ * static_cast<double>(length) - Sketch::seed_span) * seed_survival_;
    // At the level of the shortest sequences fewer keys must do, or contigs could never be told apart.
    int level = level_for(0);
    if (seeds < 3.5 * (1 << level)) return 0;
    while (level < Sketch::sparsest_level && seeds >= 8.0 * (2 << level)) ++level;
    return level;
}

std::uint64_t Screen::shortest_judged_length() const {
    std::uint64_t length = 1;
    while (length < max_sequence_length && sparsest_level_for(length) == 0) length *= 2;
    return length;
}

std::uint32_t Screen::least_shared(const SketchedSequence& a, const SketchedSequence& b) const {
    double containment = aligned_share_ * seed_survival_;
    if (wants_distant_ && std::max(a.length, b.length) <= longest_distant_genome) {
        containment = std::min(containment, std::max(distant_share, aligned_share_) * survival(distant_identity));
    }
    const double expected = containment * SketchEstimate(a.sketch, b.sketch, 0).compared;
    // The first term allows for chance, and the second for gaps and for the ends of contigs.
    const double least = std::min(expected - 3.5 * std::sqrt(expected), expected / 2);
    return static_cast<std::uint32_t>(std::max<double>(fewest_shared, least));
}

}  // namespace lcsk::engine
