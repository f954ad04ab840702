// The methods of clustering, on a sparse graph. Time and memory go by its edges, and never by all pairs.
//
// Each gives, for every genome, the rank of its cluster's representative.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "jobs/clustering/ranking.hpp"

namespace lcsk::jobs {

// The edges of a graph ascend by `better` and then by `worse`, and each comes once.
struct Edge {
    Rank better;
    Rank worse;
    double identity;
};

// Best genome first, each becomes a representative unless it is linked to one. Each of the others then joins the
// closest that it is linked to, or in a tie the better.
std::vector<Rank> greedy_representatives(Rank count, std::span<const Edge> links);

// In these three the best member represents. `copies` counts the equal sequences that each genome stands for.
std::vector<Rank> single_linkage(Rank count, std::span<const Edge> links);
std::vector<Rank> complete_linkage(std::span<const std::uint32_t> copies, std::span<const Edge> links);
// It needs the edges under the threshold too. A pair without an edge has an identity of 0.
std::vector<Rank> average_linkage(std::span<const std::uint32_t> copies, std::span<const Edge> edges, double threshold);

}  // namespace lcsk::jobs
