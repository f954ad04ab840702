// What a first reading of the results tells, from which a report chooses what to show within its limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "io/export/columns.hpp"
#include "io/export/hits.hpp"
#include "io/report/report.hpp"

namespace lcsk::io {

inline constexpr std::size_t neighbours_each = 5;

struct ReportSurvey {
    // `source` and `options` must outlive it.
    ReportSurvey(ResultsSource& source, const ReportOptions& options);

    // The display name, where the labels give one.
    const std::string& name_of(std::int64_t sequence) const;
    // 0 for a sequence that is in none.
    std::int64_t cluster_of(std::int64_t sequence) const;
    bool is_representative(std::int64_t sequence) const;

    const Overview& overview;
    const ReportOptions& options;
    PairColumn shown;  // The heat map holds this column.
    BestHits neighbours;
    std::size_t rows = 0;
    double lowest = missing_value;           // Of `shown`.
    std::vector<bool> has_value;             // For each sequence, whether any of its pairs has a value above 0.
    std::vector<std::size_t> cluster_sizes;  // Element 0 counts the sequences that are in none.
};

struct NearPair {
    std::int64_t query;
    Hit hit;
};

// Up to `limit` distinct pairs: each sequence's nearest, then its next, and so on.
std::vector<NearPair> nearest_first(const ReportSurvey& survey, std::size_t limit);

// A part of a report shows these sequences, in the job's order.
struct ShownSequences {
    std::vector<std::int64_t> sequences;
    std::string which = {};  // Such as "the first 2500 of 2600 sequences". Empty if none is left out.
};

// Of more than `crowded` sequences, leaves out those without a value, and then keeps the first `limit`.
ShownSequences choose_sequences(const ReportSurvey& survey, std::vector<std::int64_t> all, std::size_t crowded,
                                std::size_t limit, std::string_view noun);

// Keeps the largest clusters, with their representatives and as many of the members of each as there is room for.
ShownSequences choose_from_clusters(const ReportSurvey& survey, std::size_t limit);

}  // namespace lcsk::io
