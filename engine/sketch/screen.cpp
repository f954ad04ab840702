#include "engine/sketch/screen.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/ani/ani.hpp"

namespace lcsk::engine {
namespace {

constexpr double least_kept_identity = 0.82;

// Of the shortest sequences the least share is less than a seed. A pair of them is kept if so many bases align.
constexpr double least_kept_bases = 36;
constexpr std::uint64_t shortest_judged_bases = 64;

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

SketchProfile::SketchProfile(std::uint64_t sequence_length, const Sketch& sketch) : length(sequence_length) {
    for (int level = 0; level <= Sketch::sparsest_level; ++level) {
        sizes[level] = level < sketch.level() ? UINT32_MAX : sketch.size_at(level);
    }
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

// The seeds that the weakest pair shares. The length is rounded down to a power of two, so that sequences of equal
// levels lie in a few ranges of ids.
double Screen::weakest_seeds(std::uint64_t length) const {
    return (aligned_share_ * static_cast<double>(std::bit_floor(length)) - Sketch::seed_span) * seed_survival_;
}

int Screen::sparsest_judged_level(std::uint64_t length) const {
    // At the level of the shortest sequences fewer keys must do, or contigs could never be told apart.
    constexpr double fewest_keys = 3.5;
    const double seeds = weakest_seeds(length);
    int level = extra_levels_ > 0 ? 2 : 1;
    if (seeds >= fewest_keys * (1 << level)) {
        while (level < Sketch::sparsest_level && seeds >= 8.0 * (2 << level)) ++level;
        return level;
    }
    const double most_seeds = std::max(seeds, (least_kept_bases - Sketch::seed_span) * seed_survival_);
    return extra_levels_ > 0 && length >= shortest_judged_bases && most_seeds >= fewest_keys ? 0 : Levels::never_judged;
}

Screen::Levels Screen::levels(std::uint64_t length) const {
    const int densest = Sketch::densest_level(length);
    const int judged = sparsest_judged_level(length);
    int own = densest + std::min(extra_levels_, densest);
    int for_partners = Sketch::sparsest_level;
    if (extra_levels_ > 0 && judged != Levels::never_judged) {
        // Where most of a contig must align, a fraction of its usual keys tells as much.
        while (own < 5 && weakest_seeds(length) >= 64.0 * (2 << own)) ++own;
        own = std::min(own, judged);
        for_partners = judged;
    }
    return {static_cast<std::int8_t>(own), static_cast<std::int8_t>(for_partners), static_cast<std::int8_t>(judged)};
}

// A sequence that is mostly unknown bases or repeats counts as shorter.
Screen::Levels Screen::levels(const SketchProfile& profile) const {
    Levels found = levels(profile.length);
    const std::uint64_t keys = profile.sizes[found.own];
    const std::uint64_t sampled = found.own == 0 ? keys + Sketch::seed_span : keys << found.own;
    found.judged = static_cast<std::int8_t>(sparsest_judged_level(std::min(profile.length, sampled + sampled / 2)));
    return found;
}

std::uint64_t Screen::shortest_judged_length() const {
    std::uint64_t length = 1;
    while (length < max_sequence_length && sparsest_judged_level(length) == Levels::never_judged) length *= 2;
    return length;
}

bool Screen::passes(std::uint64_t length_a, std::uint64_t length_b, const SketchOf& a, const SketchOf& b) const {
    const Levels of_a = levels(length_a);
    const Levels of_b = levels(length_b);
    const int level = of_a.of_pair(of_b);
    const Sketch sketch_a = a(std::min<int>(level, of_a.own));
    const Sketch sketch_b = b(std::min<int>(level, of_b.own));
    const SketchProfile profile_a(length_a, sketch_a.thinned(of_a.own));
    const SketchProfile profile_b(length_b, sketch_b.thinned(of_b.own));
    return !levels(profile_a).can_judge(levels(profile_b)) ||
           count_shared(sketch_a, sketch_b) >= least_shared(profile_a, profile_b, level);
}

std::uint32_t Screen::least_shared(const SketchProfile& a, const SketchProfile& b, int level) const {
    double containment = aligned_share_ * seed_survival_;
    if (wants_distant_ && std::max(a.length, b.length) <= longest_distant_genome) {
        containment = std::min(containment, std::max(distant_share, aligned_share_) * survival(distant_identity));
    }
    const double expected = containment * a.compared_with(b, level);
    // The first term allows for chance, and the second for gaps and for the ends of contigs.
    const double least = std::min(expected - 3.5 * std::sqrt(expected), expected / 2);
    return static_cast<std::uint32_t>(std::max<double>(fewest_shared, least));
}

}  // namespace lcsk::engine
