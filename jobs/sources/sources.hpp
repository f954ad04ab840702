// The sources of pairs.
#pragma once

#include <memory>

#include "jobs/clustering/clusters.hpp"
#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

// All of the job's pairs, or those that pass its screen.
std::unique_ptr<PairSource> make_pair_source(const SourceContext& context);

// The other three spare a task most of its alignments, and its answer is still the one that all pairs would give. Each
// needs a job with the screen on, and `ranking` must outlive it.

// For each query, the references that have a chance to be among its best hits.
std::unique_ptr<PairSource> make_best_hits_source(const SourceContext& context, std::size_t best);

// Where the job has a results file, every pair of a representative is done, so that the file can be clustered again
// without the genomes. Otherwise the representatives that cannot be a genome's closest are left out.
std::unique_ptr<PairSource> make_greedy_source(const SourceContext& context, const Ranking& ranking,
                                               const ClusterRule& rule);

// The pairs that may be links, and then those under the threshold that the method or its table needs. Not for a job
// with a results file, since a linkage of stored results asks for every pair to be done.
std::unique_ptr<PairSource> make_linkage_source(const SourceContext& context, const Ranking& ranking,
                                                const ClusterRule& rule);

}  // namespace lcsk::jobs
