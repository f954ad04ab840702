// Clusters the genomes of any results. A pair without a row counts as not linked, whatever the reason.
#pragma once

#include <vector>

#include "io/report/report.hpp"
#include "io/results/source.hpp"
#include "jobs/clustering/linkage.hpp"
#include "jobs/clustering/rule.hpp"

namespace lcsk::jobs {

// Sorts the edges as the methods need them, and drops repeats.
void sort_edges(std::vector<Edge>& edges);

// Gives an edge for each pair of genomes whose identity under the rule is at least `least_identity`.
std::vector<Edge> edges_of(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule,
                           double least_identity);

// Clusters are numbered by falling size, and then by the rank of their representatives.
io::DrawnClusters find_clusters(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule);

}  // namespace lcsk::jobs
