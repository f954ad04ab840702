#include "jobs/run/scheduler.hpp"

#include <cmath>

#include "jobs/run/budget.hpp"

namespace lcsk::jobs {
namespace {

// Workers end together only if each has a few batches to take.
constexpr double least_batches_a_worker = 3;

}  // namespace

std::vector<Content> contents_of(const std::vector<Span>& spans) {
    std::vector<Interval> intervals;
    for (const Span& span : spans) intervals.insert(intervals.end(), {{span.row, span.row + 1}, {span.begin, span.end}});
    coalesce(intervals);
    std::vector<Content> contents;
    for (const Interval& interval : intervals) {
        for (Content x = interval.begin; x < interval.end; ++x) contents.push_back(x);
    }
    return contents;
}

std::vector<engine::TilePair> tile_pairs(const std::vector<Span>& spans, const std::vector<Content>& contents) {
    const auto place_of = [&](Content x) {
        return static_cast<std::uint32_t>(std::lower_bound(contents.begin(), contents.end(), x) -
                                          contents.begin());
    };
    std::vector<engine::TilePair> pairs;
    for (const Span& span : spans) {
        const std::uint32_t a = place_of(span.row);
        const std::uint32_t first = place_of(span.begin);
        for (std::uint32_t b = first; b < first + span.size(); ++b) pairs.push_back({a, b});
    }
    return pairs;
}

Scheduler::Scheduler(const ContentPairs& to_do, Costs costs, std::uint64_t batch_bytes, unsigned workers)
    : to_do_(to_do),
      costs_(std::move(costs)),
      batch_bytes_(batch_bytes),
      uses_left_(costs_.uses(to_do.spans())),
      band_of_worker_(workers) {
    make_bands(workers);
    std::stable_sort(bands_.begin(), bands_.end(), [](const Band& a, const Band& b) { return a.seconds > b.seconds; });
}

void Scheduler::make_bands(unsigned workers) {
    double pairs = 0;
    std::uint64_t sequences = 0;
    std::uint64_t bytes = 0;
    for (Content x = 0; x < uses_left_.size(); ++x) {
        if (uses_left_[x] == 0) continue;
        pairs += uses_left_[x] / 2.0;
        ++sequences;
        bytes += costs_.prepared_bytes(x);
    }
    const double side = workers == 1 ? full_tile_side : std::sqrt(pairs / (least_batches_a_worker * workers));
    side_ = static_cast<std::uint32_t>(std::clamp<double>(side, 1, full_tile_side));
    const bool one_tile = workers == 1 && sequences <= 2 * std::uint64_t{side_} && bytes <= batch_bytes_;

    // Where memory sets the size, a band gets the larger part: its rows are loaded once, and columns for every band.
    // It leaves room for the largest of its columns.
    std::vector<std::uint64_t> largest_after(uses_left_.size());
    for (Content x = costs_.content_count(); x-- > 1;) {
        largest_after[x - 1] = std::max(largest_after[x], uses_left_[x] > 0 ? costs_.prepared_bytes(x) : 0);
    }
    for (Content x = 0; x < to_do_.row_count(); ++x) {
        if (to_do_.row(x).empty()) continue;
        const auto has_room = [&](const Band& band) {
            const std::uint64_t for_columns = std::max(batch_bytes_ / 5 * 2, largest_after[band.rows.front()]);
            return band.rows.size() < side_ && band.bytes + costs_.prepared_bytes(x) + for_columns <= batch_bytes_;
        };
        if (bands_.empty() || !(one_tile || has_room(bands_.back()))) bands_.emplace_back();
        Band& band = bands_.back();
        band.rows.push_back(x);
        band.bytes += costs_.prepared_bytes(x);
        for (const Interval& interval : to_do_.row(x)) {
            band.seconds += costs_.compare_seconds({x, interval.begin, interval.end});
        }
    }
}

// A band that nobody has, while there is one; then the one with most left for each of its workers.
Scheduler::Band* Scheduler::choose_band() {
    if (opened_ < bands_.size()) {
        Band& band = bands_[opened_++];
        for (const Content x : band.rows) {
            band.columns.insert(band.columns.end(), to_do_.row(x).begin(), to_do_.row(x).end());
        }
        coalesce(band.columns);
        std::reverse(band.columns.begin(), band.columns.end());
        return open_.emplace_back(&band);
    }
    const auto neediest = std::max_element(open_.begin(), open_.end(), [](const Band* a, const Band* b) {
        return a->seconds / (a->workers + 1) < b->seconds / (b->workers + 1);
    });
    return neediest == open_.end() ? nullptr : *neediest;
}

// At least one. A column that is also one of the band's rows takes no more room.
Interval Scheduler::take_columns(Band& band) const {
    const Content first = band.columns.back().begin;
    Interval taken{first, first};
    std::uint64_t sequences = band.rows.size();
    std::uint64_t bytes = band.bytes;
    while (!band.columns.empty()) {
        const Content y = band.columns.back().begin;
        if (!std::binary_search(band.rows.begin(), band.rows.end(), y)) {
            bytes += costs_.prepared_bytes(y);
            if ((++sequences > 2 * std::uint64_t{side_} || bytes > batch_bytes_) && y != first) break;
        }
        taken.end = y + 1;
        if (++band.columns.back().begin == band.columns.back().end) band.columns.pop_back();
    }
    return taken;
}

void Scheduler::retire(Batch& batch) {
    const auto use = [&](Content x, std::uint32_t times) {
        if ((uses_left_[x] -= times) == 0) batch.retired.push_back(x);
    };
    for (const Span& span : batch.spans) {
        use(span.row, span.size());
        for (Content y = std::max(span.begin, span.row + 1); y < span.end; ++y) use(y, 1);
    }
}

std::optional<Batch> Scheduler::next(unsigned worker) {
    Band*& band = band_of_worker_[worker];
    if (band == nullptr || band->columns.empty()) {
        band = choose_band();
        if (band == nullptr) return std::nullopt;
        ++band->workers;
    }
    const Interval columns = take_columns(*band);
    Batch batch;
    for (const Content x : band->rows) {
        const std::span<const Interval> row = to_do_.row(x);
        auto interval = std::partition_point(row.begin(), row.end(), [&](Interval i) { return i.end <= columns.begin; });
        for (; interval != row.end() && interval->begin < columns.end; ++interval) {
            batch.spans.push_back({x, std::max(interval->begin, columns.begin), std::min(interval->end, columns.end)});
            batch.seconds += costs_.compare_seconds(batch.spans.back());
        }
    }
    band->seconds -= batch.seconds;
    if (band->columns.empty()) {
        band->columns.shrink_to_fit();
        std::erase(open_, band);
    }
    retire(batch);
    return batch;
}

}  // namespace lcsk::jobs
