// The methods of clustering, on a sparse graph: time and memory go by its edges, and never by all pairs. A pair without
// a row counts as not linked, whatever the reason.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "io/report/report.hpp"
#include "io/results/model.hpp"
#include "jobs/clustering/ranking.hpp"
#include "jobs/clustering/rule.hpp"

namespace lcsk::jobs {

// A pair in which enough of the worse genome aligns. It is a link if it reaches the threshold too.
struct Edge {
    Rank better : 31;    // Bit fields keep an edge at 16 bytes, and there may be many millions.
    bool is_mutual : 1;  // Enough of the better genome aligns as well. Otherwise the worse is a fragment of it.
    Rank worse;
    double identity;
};

// The edge of a pair whose A and B have these ranks, if it has one of at least `least_identity`.
std::optional<Edge> edge_of(const engine::Values& values, Rank a, Rank b, const ClusterRule& rule,
                            double least_identity);
std::vector<Edge> edges_of(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule,
                           double least_identity);
// Sorts by `worse` and then by `better`, and drops the repeats that equal sequences make.
void sort_edges(std::vector<Edge>& edges);

// For each genome, the best one that a path of `links` leads to. No method has a cluster that spans two of these.
std::vector<Rank> connected_components(Rank count, std::span<const Edge> links);

// The representative of each genome, which is the best of its cluster. `edges` are the links, and for average linkage
// those under the threshold too.
std::vector<Rank> find_representatives(const Ranking& ranking, std::vector<Edge> edges, const ClusterRule& rule);

// Clusters are numbered by falling size, and then by the rank of their representatives.
io::DrawnClusters find_clusters(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule);

}  // namespace lcsk::jobs
