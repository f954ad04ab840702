// The methods of clustering, on a sparse graph: time and memory go by its edges, and never by all pairs. A pair without
// a row counts as not linked, whatever the reason.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "io/report/report.hpp"
#include "io/results/model.hpp"
#include "jobs/clustering/rule.hpp"

namespace lcsk::jobs {

// The best genome has rank 0.
using Rank = std::uint32_t;
inline constexpr Rank no_rank = UINT32_MAX;

// The order in which genomes are chosen as representatives. Every method works on ranks, which is why no cluster
// depends on the order or the names of the inputs. Equal sequences share a rank, since they are always one cluster. One
// that cannot be read now has none.
class Ranking {
public:
    // `quality` is empty, or has a score for each sequence, which then counts before all else.
    Ranking(const io::Overview& overview, std::span<const io::RecordRow> records, std::span<const double> quality = {});

    Rank size() const { return static_cast<Rank>(sequences_.size()); }
    Rank rank_of(std::size_t sequence) const { return ranks_[sequence]; }
    // The best comes first.
    const std::vector<std::uint32_t>& sequences_of(Rank rank) const { return sequences_[rank]; }

private:
    std::vector<Rank> ranks_;
    std::vector<std::vector<std::uint32_t>> sequences_;
};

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
