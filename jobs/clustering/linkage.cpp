#include "jobs/clustering/linkage.hpp"

#include <algorithm>
#include <numeric>

namespace lcsk::jobs {
namespace {

// Disjoint sets of genomes, each known by its best member.
class Partition {
public:
    explicit Partition(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

    Rank find(Rank genome) {
        while (parents_[genome] != genome) genome = parents_[genome] = parents_[parents_[genome]];
        return genome;
    }

    void join(Rank x, Rank y) {
        x = find(x);
        y = find(y);
        parents_[std::max(x, y)] = std::min(x, y);
    }

    std::vector<Rank> best_members() {
        for (Rank genome = 0; genome < parents_.size(); ++genome) parents_[genome] = find(genome);
        return parents_;
    }

private:
    std::vector<Rank> parents_;
};

// Merges clusters that are each other's nearest, found by following nearest neighbours (Murtagh 1983). Under complete
// and average linkage no merge brings a cluster nearer to a third, so this gives the same tree as merging the closest
// two each time, and a cluster with nobody within the threshold is final.
class NeighbourChain {
public:
    NeighbourChain(std::span<const std::uint32_t> copies, std::span<const Edge> edges, bool averages, double threshold)
        : averages_(averages),
          threshold_(threshold),
          clusters_(copies.size()),
          sizes_(copies.begin(), copies.end()),
          neighbours_(copies.size()),
          position_(copies.size(), no_rank) {
        for (const Edge& edge : edges) {
            const double pairs = sizes_[edge.better] * sizes_[edge.worse];
            const double identity = averages_ ? edge.identity * pairs : edge.identity;
            neighbours_[edge.better].push_back({edge.worse, pairs, identity});
            neighbours_[edge.worse].push_back({edge.better, pairs, identity});
        }
    }

    std::vector<Rank> cluster() {
        std::vector<Rank> chain;
        for (Rank start = 0; start < sizes_.size(); ++start) {
            while (!chain.empty() || !neighbours_[start].empty()) {
                if (chain.empty()) chain.push_back(start);
                const Rank last = chain.back();
                const Rank previous = chain.size() > 1 ? chain[chain.size() - 2] : no_rank;
                const Rank nearest = nearest_to(last, previous);
                if (nearest == no_rank) {
                    neighbours_[last] = {};
                    chain.pop_back();
                } else if (const auto seen = std::ranges::find(chain, nearest); seen != chain.end()) {
                    // It is the previous one, unless rounding has broken a tie differently at the two ends of an edge.
                    chain.erase(seen, chain.end());
                    merge(last, nearest);
                } else {
                    chain.push_back(nearest);
                }
            }
        }
        return clusters_.best_members();
    }

private:
    // It sums up the edges from one cluster to another, which may since have been merged into a third.
    struct Neighbour {
        Rank cluster;
        double pairs;
        double identity;  // It is the sum over the pairs, or for complete linkage the lowest.
    };

    // Leaves one neighbour for each cluster that exists now.
    void bring_up_to_date(Rank cluster) {
        std::vector<Neighbour>& neighbours = neighbours_[cluster];
        Rank kept = 0;
        for (Neighbour neighbour : neighbours) {
            neighbour.cluster = clusters_.find(neighbour.cluster);
            if (neighbour.cluster == cluster) continue;
            if (position_[neighbour.cluster] == no_rank) {
                position_[neighbour.cluster] = kept;
                neighbours[kept++] = neighbour;
                continue;
            }
            Neighbour& same = neighbours[position_[neighbour.cluster]];
            same.pairs += neighbour.pairs;
            same.identity =
                averages_ ? same.identity + neighbour.identity : std::min(same.identity, neighbour.identity);
        }
        neighbours.resize(kept);
        for (const Neighbour& neighbour : neighbours) position_[neighbour.cluster] = no_rank;
    }

    // A tie goes to `previous`, so that the chain ends, and otherwise to the better cluster.
    Rank nearest_to(Rank cluster, Rank previous) {
        bring_up_to_date(cluster);
        Rank nearest = no_rank;
        double highest = threshold_;
        for (const Neighbour& neighbour : neighbours_[cluster]) {
            const double all_pairs = sizes_[cluster] * sizes_[neighbour.cluster];
            if (!averages_ && neighbour.pairs < all_pairs) continue;
            const double identity = averages_ ? neighbour.identity / all_pairs : neighbour.identity;
            const bool wins_tie = nearest == no_rank || neighbour.cluster == previous ||
                                  (nearest != previous && neighbour.cluster < nearest);
            if (identity < highest || (identity == highest && !wins_tie)) continue;
            highest = identity;
            nearest = neighbour.cluster;
        }
        return nearest;
    }

    void merge(Rank x, Rank y) {
        const Rank better = std::min(x, y);
        const Rank worse = std::max(x, y);
        clusters_.join(better, worse);
        sizes_[better] += sizes_[worse];
        const std::vector<Neighbour> taken = std::move(neighbours_[worse]);
        neighbours_[worse].clear();
        neighbours_[better].insert(neighbours_[better].end(), taken.begin(), taken.end());
        bring_up_to_date(better);
    }

    bool averages_;
    double threshold_;
    Partition clusters_;
    std::vector<double> sizes_;
    std::vector<std::vector<Neighbour>> neighbours_;  // A final cluster has none.
    std::vector<Rank> position_;                      // It is scratch for bring_up_to_date.
};

}  // namespace

std::vector<Rank> greedy_representatives(Rank count, std::span<const Edge> links) {
    std::vector<bool> represents(count, true);
    for (const Edge& link : links) {
        if (represents[link.better]) represents[link.worse] = false;
    }
    std::vector<Rank> representatives(count);
    std::iota(representatives.begin(), representatives.end(), 0);
    std::vector<double> closest(count, -1);
    // The links of any one genome come in the order of its partners, so the better wins a tie.
    const auto offer = [&](Rank genome, Rank representative, double identity) {
        if (!represents[representative] || identity <= closest[genome]) return;
        closest[genome] = identity;
        representatives[genome] = representative;
    };
    for (const Edge& link : links) {
        offer(link.worse, link.better, link.identity);
        offer(link.better, link.worse, link.identity);
    }
    return representatives;
}

std::vector<Rank> single_linkage(Rank count, std::span<const Edge> links) {
    Partition clusters(count);
    for (const Edge& link : links) clusters.join(link.better, link.worse);
    return clusters.best_members();
}

std::vector<Rank> complete_linkage(std::span<const std::uint32_t> copies, std::span<const Edge> links) {
    return NeighbourChain(copies, links, false, 0).cluster();
}

std::vector<Rank> average_linkage(std::span<const std::uint32_t> copies, std::span<const Edge> edges,
                                  double threshold) {
    return NeighbourChain(copies, edges, true, threshold).cluster();
}

}  // namespace lcsk::jobs
