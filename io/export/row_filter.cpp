#include "io/export/row_filter.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/base/error.hpp"
#include "io/export/hits.hpp"

namespace lcsk::io {

void check_row_filter(const RowFilter& filter, Measure measure) {
    const auto check = [&](std::string_view flag, double threshold, engine::Role role) {
        if (threshold <= 0 || engine::definition_of(measure).has(role)) return;
        throw InputError(fmt::format("{} needs results of --measure ani; for this measure use --min-similarity", flag));
    };
    check("--min-ani", filter.min_ani, engine::Role::identity);
    check("--min-aligned", filter.min_aligned, engine::Role::aligned_a);
}

FilteredResults::FilteredResults(ResultsSource& source, const RowFilter& filter) : source_(source), filter_(filter) {
    thresholds_.min_similarity = filter.min_similarity;
    thresholds_.min_ani = filter.min_ani;
    thresholds_.min_aligned = filter.min_aligned;
    thresholds_.aligned_of = filter.aligned_of;
    if (filter.best == 0) return;
    BestHits best(overview(), filter.best, filter.best_by);
    source.for_each_row([&](const PairResult& row) {
        if (!passes(row)) return;
        best.add(row);
        is_best_.push_back(false);
    });
    for (std::int64_t query = 0; query < std::ssize(overview().sequences); ++query) {
        for (const Hit& hit : best.of(query)) is_best_[hit.row] = true;
    }
}

void FilteredResults::scan(Detail detail, const RowBatchVisitor& sink) {
    if (filter_ == RowFilter{}) return source_.scan(detail, sink);
    RowBatch kept;
    std::size_t passed = 0;
    source_.scan(detail, [&](const RowBatch& batch) {
        kept.clear();
        batch.for_each([&](const PairResult& row, std::span<const Run> runs, std::span<const Block> blocks) {
            if (passes(row) && (filter_.best == 0 || is_best_.at(passed++))) kept.add(row, runs, blocks);
        });
        sink(kept);
    });
}

bool FilteredResults::passes(const PairResult& row) const {
    const engine::MeasureDefinition& measure = overview().header.definition();
    return measure.reaches_thresholds(row, thresholds_) &&
           !(filter_.needs_value && std::isnan(measure.main_value(row)));
}

}  // namespace lcsk::io
