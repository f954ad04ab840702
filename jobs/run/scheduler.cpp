#include "jobs/run/scheduler.hpp"

#include <cmath>

namespace lcsk::jobs {
namespace {

// Workers end together only if each has a few batches to take.
constexpr double least_batches_a_worker = 3;
// One worker takes some columns down a whole band, which is a turn. So a band is tall only where there are many turns.
constexpr double least_turns_a_worker = 30;

}  // namespace

std::vector<engine::TilePair> tile_pairs(const std::vector<PairSpan>& spans, const std::vector<SequenceId>& ids) {
    const auto position_of = [&](SequenceId x) {
        return static_cast<std::uint32_t>(std::lower_bound(ids.begin(), ids.end(), x) - ids.begin());
    };
    std::vector<engine::TilePair> pairs;
    for (const PairSpan& span : spans) {
        const std::uint32_t a = position_of(span.row);
        const std::uint32_t first = position_of(span.begin);
        for (std::uint32_t b = first; b < first + span.size(); ++b) pairs.push_back({a, b});
    }
    return pairs;
}

Scheduler::Scheduler(const PairRanges& to_do, Costs costs, BatchLimits limits, unsigned workers)
    : to_do_(to_do),
      costs_(std::move(costs)),
      limits_(limits),
      uses_left_(costs_.uses(to_do.spans())),
      cursors_(workers) {
    double pairs = 0;
    std::uint64_t sequences = 0;
    std::uint64_t bytes = 0;
    for (SequenceId x = 0; x < uses_left_.size(); ++x) {
        if (uses_left_[x] == 0) continue;
        pairs += uses_left_[x] / 2.0;
        ++sequences;
        bytes += costs_.prepared_bytes(x);
    }
    const double pairs_a_worker = workers == 1 ? HUGE_VAL : pairs / workers;
    side_ = static_cast<std::uint32_t>(
        std::clamp<double>(std::sqrt(pairs_a_worker / least_batches_a_worker), 1, full_tile_side));
    const double most_groups = pairs_a_worker / (least_turns_a_worker * side_ * side_);

    const bool one_tile = workers == 1 && sequences <= 2 * std::uint64_t{side_} && bytes <= limits.batch_bytes;
    for (Group& group : make_groups(one_tile)) {
        if (bands_.empty() || bands_.back().bytes + group.bytes > limits.band_bytes ||
            static_cast<double>(bands_.back().groups.size() + 1) > most_groups) {
            bands_.emplace_back();
        }
        RowBand& band = bands_.back();
        band.bytes += group.bytes;
        for (const SequenceId x : group.rows) {
            for (const auto [begin, end] : to_do_.row(x)) band.seconds += costs_.compare_seconds({x, begin, end});
        }
        band.groups.push_back(std::move(group));
    }
    std::stable_sort(bands_.begin(), bands_.end(),
                     [](const RowBand& a, const RowBand& b) { return a.seconds > b.seconds; });
}

// Where memory sets the size, rows get the larger part of a batch, since they are loaded once and columns many times.
// A group leaves room for the largest of its columns.
std::vector<Scheduler::Group> Scheduler::make_groups(bool one_tile) const {
    std::vector<std::uint64_t> largest_after(uses_left_.size());
    for (SequenceId x = costs_.id_count(); x-- > 1;) {
        largest_after[x - 1] = std::max(largest_after[x], uses_left_[x] > 0 ? costs_.prepared_bytes(x) : 0);
    }
    std::vector<Group> groups;
    for (SequenceId x = 0; x < to_do_.row_count(); ++x) {
        if (to_do_.row(x).empty()) continue;
        const auto has_room = [&](const Group& group) {
            const std::uint64_t for_columns = std::max(limits_.batch_bytes / 5 * 2, largest_after[group.rows.front()]);
            return group.rows.size() < side_ &&
                   group.bytes + costs_.prepared_bytes(x) + for_columns <= limits_.batch_bytes;
        };
        if (groups.empty() || !(one_tile || has_room(groups.back()))) groups.emplace_back();
        groups.back().rows.push_back(x);
        groups.back().bytes += costs_.prepared_bytes(x);
    }
    return groups;
}

// Picks a band that nobody has, while there is one, and then the one with most left for each of its workers.
Scheduler::RowBand* Scheduler::choose_band() {
    if (opened_ < bands_.size()) {
        RowBand& band = bands_[opened_++];
        for (const Group& group : band.groups) {
            for (const SequenceId x : group.rows)
                band.columns.insert(band.columns.end(), to_do_.row(x).begin(), to_do_.row(x).end());
        }
        coalesce(band.columns);
        std::reverse(band.columns.begin(), band.columns.end());
        return open_.emplace_back(&band);
    }
    const auto most_left = std::max_element(open_.begin(), open_.end(), [](const RowBand* a, const RowBand* b) {
        return a->seconds / (a->workers + 1) < b->seconds / (b->workers + 1);
    });
    return most_left == open_.end() ? nullptr : *most_left;
}

// Takes as many as fit beside any of the band's groups, and at least one. Beside a lone group, its own rows take no
// room.
IdRange Scheduler::take_columns(RowBand& band) {
    std::uint64_t sequences = 0;
    std::uint64_t bytes = 0;
    for (const Group& group : band.groups) {
        sequences = std::max(sequences, group.rows.size());
        bytes = std::max(bytes, group.bytes);
    }
    const std::vector<SequenceId>& rows = band.groups.front().rows;
    const SequenceId first = band.columns.back().begin;
    IdRange taken{first, first};
    while (!band.columns.empty()) {
        const SequenceId y = band.columns.back().begin;
        if (band.groups.size() > 1 || !std::binary_search(rows.begin(), rows.end(), y)) {
            bytes += costs_.prepared_bytes(y);
            if ((++sequences > 2 * std::uint64_t{side_} || bytes > limits_.batch_bytes) && y != first) return taken;
        }
        taken.end = y + 1;
        if (++band.columns.back().begin == band.columns.back().end) band.columns.pop_back();
    }
    band.columns.shrink_to_fit();
    std::erase(open_, &band);
    return taken;
}

Batch Scheduler::make_batch(RowBand& band, const Group& group, IdRange columns) {
    Batch batch;
    batch.band = {{band.groups.front().rows.front(), band.groups.back().rows.back() + 1}};
    const auto use = [&](SequenceId x, std::uint32_t times) {
        uses_left_[x] -= times;
        if (uses_left_[x] == 0) batch.retired.push_back(x);
    };
    for (const SequenceId x : group.rows) {
        const std::span<const IdRange> row = to_do_.row(x);
        for (auto interval = first_past(row, columns.begin); interval != row.end() && interval->begin < columns.end;
             ++interval) {
            const PairSpan span{x, std::max(interval->begin, columns.begin), std::min(interval->end, columns.end)};
            batch.spans.push_back(span);
            batch.seconds += costs_.compare_seconds(span);
            use(x, span.size());
            for (SequenceId y = std::max(span.begin, x + 1); y < span.end; ++y) use(y, 1);
        }
    }
    band.seconds -= batch.seconds;
    return batch;
}

std::optional<Batch> Scheduler::next(unsigned worker) {
    auto& [band, columns, next_group] = cursors_[worker];
    while (true) {
        while (band != nullptr && next_group < band->groups.size()) {
            Batch batch = make_batch(*band, band->groups[next_group++], columns);
            if (!batch.spans.empty()) return batch;
        }
        if (band == nullptr || band->columns.empty()) {
            band = choose_band();
            if (band == nullptr) return std::nullopt;
            ++band->workers;
        }
        columns = take_columns(*band);
        next_group = 0;
    }
}

}  // namespace lcsk::jobs
