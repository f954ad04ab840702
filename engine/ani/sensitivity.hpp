// How hard a pair is searched, and what counts as homologous. Both follow the shorter sequence, A, so that a phage is
// found alike in a contig and in a bacterium, and both change gradually with its length.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

// In 256ths, and linear between powers of two. Integers give the same on every machine.
inline Offset scaled_log2(Offset value) {
    const int whole = std::bit_width(static_cast<std::uint64_t>(value | 1)) - 1;
    return 256 * Offset{whole} + ((value | 1) << 8 >> whole) - 256;
}

class Sensitivity {
public:
    // A grade's criteria, with the score that an alignment of this pair needs.
    struct Rule : Criteria {
        Offset least_score;
    };

    Sensitivity(Offset length_a, Offset length_b) {
        const auto* upper = std::ranges::lower_bound(tuning::grades.begin() + 1, tuning::grades.end() - 1, length_a, {},
                                                     &tuning::Grade::length);
        const auto* lower = upper - 1;
        const Offset short_of_upper = upper->length - std::clamp(length_a, lower->length, upper->length);
        finer_lots_ = lots * short_of_upper / (upper->length - lower->length);
        short_seed_density_ = upper->short_seed_density + (lower->short_seed_density - upper->short_seed_density) *
                                                              static_cast<double>(short_of_upper) /
                                                              static_cast<double>(upper->length - lower->length);
        const Offset bits =
            scaled_log2(length_a) + scaled_log2(std::max(length_a, length_b / tuning::ignored_length_ratio));
        const auto rule_of = [&](const tuning::Grade& grade) {
            const Offset score = grade.criteria.base_score + (bits + 128) * grade.criteria.score_per_bit / (8 * 256);
            return Rule{grade.criteria, std::max(score, tuning::lowest_least_score)};
        };
        rules_ = {rule_of(*lower), rule_of(*upper)};
    }

    // For a position on either strand of A. The bases there draw the lot, so that moving them changes nothing.
    const Rule& at(const Genome& a, Offset position) const {
        const auto lot = static_cast<Offset>(a.window(position) * (0x9E3779B97F4A7C15 << 32) >> 48);
        return rules_[lot < finer_lots_ ? 0 : 1];
    }
    // The most sensitive rule that any position has.
    const Rule& finest() const { return rules_[finer_lots_ > 0 ? 0 : 1]; }
    double short_seed_density() const { return short_seed_density_; }

private:
    static constexpr Offset lots = 1 << 16;

    Offset finer_lots_;  // So many of the lots draw the first rule.
    double short_seed_density_;
    std::array<Rule, 2> rules_;
};

}  // namespace lcsk::engine::ani
