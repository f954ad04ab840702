// A job's options, checked and completed, and what follows from them for a pair of given lengths.
#pragma once

#include <cstdint>

#include "engine/sweep/seed_scheme.hpp"
#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

struct LcskSettings {
    Options options;
    std::uint64_t run_length;  // the shortest match that a join finds
    SeedScheme scheme;
    double min_similarity;

    LcskSettings(const Options& given, std::uint64_t typical_length, double least_similarity);

    std::size_t strand_count() const { return options.strand == Strand::both ? 2 : 1; }
    // The symbols that a score of one takes.
    std::int64_t symbols_per_point() const { return options.measure == Measure::lcsk_plus ? 1 : options.k; }
    // One of the paper's algorithms is forced.
    bool follows_paper() const;

    // Between unrelated sequences, on one strand.
    double chance_matches(std::uint64_t length_a, std::uint64_t length_b) const;
    // Whether any pair, and whether this pair, is first tried by joining seed indexes.
    bool uses_index() const;
    bool joins(std::uint64_t length_a, std::uint64_t length_b) const;

    // The least score that reaches min_similarity.
    std::int64_t min_score(std::int64_t self_score_a, std::int64_t self_score_b) const;

private:
    double chance_;  // that two strings of run_length are equal
};

}  // namespace lcsk::engine
