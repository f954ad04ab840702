// The clusters that a report draws when no clustering was asked for.
#pragma once

#include <algorithm>

#include "io/results/model.hpp"
#include "jobs/clustering/rule.hpp"

namespace lcsk::jobs {

// A list of pairs or a shard leaves out pairs at will, so its clusters would mislead.
inline bool shows_species(const io::ResultsHeader& header) {
    return header.measure == Measure::ani && header.pairing == io::Pairing::all_against_all && header.shard_count <= 1;
}

// It has the thresholds of a species, or the results' own where those are higher.
inline ClusterRule species_rule(const io::ResultsHeader& header) {
    ClusterRule rule;
    rule.min_identity = std::max(rule.min_identity, header.min_ani);
    rule.min_aligned = std::max(rule.min_aligned, header.min_aligned);
    if (header.min_aligned > 0) rule.aligned_of = header.aligned_of;
    return rule;
}

}  // namespace lcsk::jobs
