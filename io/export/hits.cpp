#include "io/export/hits.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace lcsk::io {
namespace {

auto merit_of(const Hit& hit) {
    if (std::isnan(hit.aligned_query)) return std::tuple(true, hit.value, hit.similarity, 0.0);
    const bool well_aligned = hit.aligned_query >= well_aligned_percent;
    // Among the hits of one query, this product is in proportion to the matching bases.
    return std::tuple(well_aligned, well_aligned ? hit.value : hit.value * hit.aligned_query, hit.aligned_query,
                      hit.aligned_reference);
}

auto ranking(const Overview& overview) {
    return [&overview](const Hit& x, const Hit& y) {
        if (merit_of(x) != merit_of(y)) return merit_of(x) > merit_of(y);
        return std::tie(overview.sequences[x.reference].digest, x.reference) <
               std::tie(overview.sequences[y.reference].digest, y.reference);
    };
}

}  // namespace

BestHits::BestHits(const Overview& overview, std::size_t each, std::string_view ranked_by)
    : overview_(overview),
      each_(each),
      value_(choose_value(ranked_by, overview.header.measure)),
      aligned_a_(overview.header.definition().column_for(engine::Role::aligned_a)),
      aligned_b_(overview.header.definition().column_for(engine::Role::aligned_b)),
      heaps_(overview.sequences.size()) {}

void BestHits::add(const PairResult& row) {
    const std::size_t number = rows_++;
    const bool has_references = overview_.header.pairing == Pairing::against_references;
    const double value = value_.value(row, overview_);
    if (each_ == 0 || !(value > 0) || (row.a == row.b && !has_references)) return;
    const double aligned_a = aligned_a_ ? row.columns[*aligned_a_] : missing_value;
    const double aligned_b = aligned_b_ ? row.columns[*aligned_b_] : missing_value;
    const double similarity = std::fmax(row.similarity, 0);
    offer(row.a, {row.b, value, aligned_a, aligned_b, number, similarity});
    if (!has_references) offer(row.b, {row.a, value, aligned_b, aligned_a, number, similarity});
}

std::vector<Hit> BestHits::of(std::int64_t query) const {
    std::vector<Hit> hits = heaps_[query];
    std::ranges::sort(hits, ranking(overview_));
    return hits;
}

void BestHits::offer(std::int64_t query, const Hit& hit) {
    const auto better = ranking(overview_);
    std::vector<Hit>& heap = heaps_[query];
    if (heap.size() == each_ && !better(hit, heap.front())) return;
    // A list may name a pair twice.
    if (overview_.header.pairing == Pairing::listed && std::ranges::count(heap, hit.reference, &Hit::reference) > 0)
        return;
    if (heap.size() == each_) {
        std::ranges::pop_heap(heap, better);
        heap.pop_back();
    }
    heap.push_back(hit);
    std::ranges::push_heap(heap, better);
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
