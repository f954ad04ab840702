#include "jobs/clustering/clusters.hpp"

#include <algorithm>
#include <utility>

namespace lcsk::jobs {
namespace {

std::vector<Rank> representatives_by_rule(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule) {
    std::vector<std::uint32_t> copies(ranking.size());
    for (Rank rank = 0; rank < ranking.size(); ++rank) copies[rank] = ranking.rows_of(rank).size();
    if (rule.method == ClusterMethod::average) {
        return average_linkage(copies, edges_of(results, ranking, rule, 0), rule.min_identity);
    }
    const std::vector<Edge> links = edges_of(results, ranking, rule, rule.min_identity);
    if (rule.method == ClusterMethod::complete) return complete_linkage(copies, links);
    if (rule.method == ClusterMethod::single) return single_linkage(ranking.size(), links);
    return greedy_representatives(ranking.size(), links);
}

}  // namespace

void sort_edges(std::vector<Edge>& edges) {
    const auto ends = [](const Edge& edge) { return std::pair(edge.better, edge.worse); };
    std::ranges::sort(edges, {}, ends);
    edges.erase(std::ranges::unique(edges, {}, ends).begin(), edges.end());
}

std::vector<Edge> edges_of(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule,
                           double least_identity) {
    std::vector<Edge> edges;
    results.scan({}, [&](const io::RowBatch& batch) {
        for (const io::PairResult& row : batch.rows) {
            const Rank a = ranking.rank_of(row.a);
            const Rank b = ranking.rank_of(row.b);
            const double identity = rule.identity(row);
            if (a == b || a == no_rank || b == no_rank || !(identity >= least_identity)) continue;
            edges.push_back({std::min(a, b), std::max(a, b), identity});
        }
    });
    sort_edges(edges);
    return edges;
}

io::DrawnClusters find_clusters(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule) {
    const std::vector<Rank> representative_of = representatives_by_rule(results, ranking, rule);
    std::vector<std::size_t> sizes(ranking.size());
    std::vector<Rank> representatives;
    for (Rank rank = 0; rank < ranking.size(); ++rank) {
        sizes[representative_of[rank]] += ranking.rows_of(rank).size();
        if (representative_of[rank] == rank) representatives.push_back(rank);
    }
    std::ranges::stable_sort(representatives, [&](Rank x, Rank y) { return sizes[x] > sizes[y]; });

    io::DrawnClusters clusters;
    clusters.method = cluster_method_names.at(static_cast<std::size_t>(rule.method));
    clusters.column = rule.column();
    clusters.threshold = rule.min_identity;
    clusters.min_aligned = rule.min_aligned;
    clusters.aligned_of = rule.aligned_of;
    std::vector<std::int64_t> numbers(ranking.size());
    for (const Rank rank : representatives) {
        clusters.representatives.push_back(ranking.rows_of(rank).front());
        numbers[rank] = std::ssize(clusters.representatives);
    }
    clusters.cluster_of.resize(results.overview().sequences.size());
    for (Rank rank = 0; rank < ranking.size(); ++rank) {
        for (const std::uint32_t row : ranking.rows_of(rank))
            clusters.cluster_of[row] = numbers[representative_of[rank]];
    }
    return clusters;
}

}  // namespace lcsk::jobs
