// A job's options, checked and completed, and what follows from them for a pair of given lengths.
#pragma once

#include <cstdint>

#include "engine/sweep/seed_scheme.hpp"
#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

struct LcskSettings {
    Options options;
    std::uint64_t typical_length;
    SeedScheme scheme;
    double min_similarity;

    LcskSettings(const Options& given, std::uint64_t typical, double least_similarity);

    std::size_t strand_count() const { return options.strand == Strand::both ? 2 : 1; }
    // How many symbols a score of one takes.
    std::int64_t symbols_per_point() const { return options.measure == Measure::lcsk_plus ? 1 : options.k; }
    // Whether one of the paper's algorithms is forced. Their match lists come from a suffix array.
    bool follows_paper() const;

    // The matches that unrelated sequences have on one strand.
    double chance_matches(std::uint64_t length_a, std::uint64_t length_b) const;
    // Whether such a pair is first tried by joining seed indexes.
    bool joins(std::uint64_t length_a, std::uint64_t length_b) const;

    // The least score that reaches min_similarity.
    std::int64_t min_score(std::int64_t self_score_a, std::int64_t self_score_b) const;

private:
    double chance_;  // that two k-strings are equal
};

}  // namespace lcsk::engine
