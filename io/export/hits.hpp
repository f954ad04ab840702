// The one ranking of a query's hits, which `search`, `export --best` and the report's neighbours share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "io/export/columns.hpp"

namespace lcsk::io {

// A hit is a pair as one of its two sequences, the query, sees it.
struct Hit {
    std::int64_t reference = 0;
    double value = missing_value;          // Of the column that ranks the hits.
    double aligned_query = missing_value;  // Both in percent, and missing for a measure without them.
    double aligned_reference = missing_value;
    std::size_t row = 0;  // How many rows BestHits was given before this one.
    double similarity = 0;
};

// Hits that align this percentage of the query come first.
inline constexpr double well_aligned_percent = 50;

// Hits that align half of the query come first, by identity, and then the others, by matching bases. So a shared
// plasmid does not outrank the species. Other measures rank by their value. Ties go by the aligned shares or the
// similarity, then by the references' digests, and only for equal sequences by their order. Both hits are of one query,
// and have a value.
bool ranks_before(const Hit& x, const Hit& y, const Overview& overview);

// Keeps each query's best hits as the rows stream by. In a job with references the queries are its `sequences`.
// In any other job both sequences of a pair are queries, and no sequence is its own hit.
class BestHits {
public:
    // `overview` must outlive it. `ranked_by` names a column of numbers, or is empty for the measure's main one.
    BestHits(const Overview& overview, std::size_t each, std::string_view ranked_by = {});

    // A pair without a value, or with nothing in common, is no hit.
    void add(const PairResult& row);

    // The best comes first.
    std::vector<Hit> of(std::int64_t query) const;

private:
    void offer(std::int64_t query, const Hit& hit);

    const Overview& overview_;
    std::size_t each_;
    PairColumn value_;
    std::optional<std::size_t> aligned_a_;
    std::optional<std::size_t> aligned_b_;
    std::size_t rows_ = 0;
    std::vector<std::vector<Hit>> heaps_;  // Each query's worst hit is on top.
};

}  // namespace lcsk::io
