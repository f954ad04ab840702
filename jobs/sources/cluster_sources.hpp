// The pairs that a clustering needs. Its clusters are then found from their rows, just as from those of all pairs.
#pragma once

#include <memory>

#include "jobs/clustering/ranking.hpp"
#include "jobs/clustering/rule.hpp"
#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

// For both, the job is all against all with the screen on, and `ranking` must outlive the source.

// Where the job has a results file, it settles every pair of a representative, so that the file can be clustered again
// without the genomes. Otherwise it leaves out the representatives that cannot be a genome's closest.
std::unique_ptr<PairSource> make_greedy_source(const SourceContext& context, const Ranking& ranking,
                                               const ClusterRule& rule);

// It gives the pairs that may be links, and then those under the threshold that the method or its table needs. It is
// for a job without a results file, which would have to settle them all.
std::unique_ptr<PairSource> make_linkage_source(const SourceContext& context, const Ranking& ranking,
                                                const ClusterRule& rule);

}  // namespace lcsk::jobs
