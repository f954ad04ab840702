// Results less the rows that an export leaves out.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/results/source.hpp"

namespace lcsk::io {

struct RowFilter {
    // The thresholds mean what they do in a job, and 0 keeps every row.
    double min_similarity = 0;
    double min_ani = 0;
    double min_aligned = 0;
    engine::AlignedOf aligned_of = engine::AlignedOf::either;
    bool needs_value = false;  // Drops the rows in which the measure's main column is missing.
    std::size_t best = 0;      // Keeps so many of each query's hits that pass (hits.hpp), or all for 0.
    std::string best_by = {};  // As `ranked_by` of BestHits.

    bool operator==(const RowFilter&) const = default;
};

// Throws InputError for a threshold that does not apply to the measure.
void check_row_filter(const RowFilter& filter, Measure measure);

// The rows that remain keep the job's order.
class FilteredResults final : public ResultsSource {
public:
    // `source` must outlive it. With `best`, this reads the source once.
    FilteredResults(ResultsSource& source, const RowFilter& filter);

    const Overview& overview() const override { return source_.overview(); }
    std::vector<RecordRow> records() override { return source_.records(); }
    void scan(Detail detail, const RowBatchVisitor& sink) override;

private:
    bool passes(const PairResult& row) const;

    ResultsSource& source_;
    RowFilter filter_;
    engine::RowOptions thresholds_;
    std::vector<bool> is_best_;  // For each row that passes.
};

}  // namespace lcsk::io
