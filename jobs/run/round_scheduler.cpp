#include "jobs/run/round_scheduler.hpp"

#include <numeric>

namespace lcsk::jobs {
namespace {

// A span of this many pairs already shares its sequences well, and is kept in one piece.
constexpr std::uint32_t long_span_pairs = 16;

// The partners of each id in the short spans.
class ScatteredPartners {
public:
    ScatteredPartners(std::span<const PairSpan> spans, SequenceId id_count) : starts_(id_count + 1) {
        const auto for_each_link = [&](const auto& visit) {
            for (const PairSpan& span : spans) {
                for (SequenceId y = span.begin; y < span.end && span.size() < long_span_pairs; ++y) {
                    visit(span.row, y);
                    visit(y, span.row);
                }
            }
        };
        for_each_link([&](SequenceId x, SequenceId /*y*/) { ++starts_[x]; });
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        partners_.resize(starts_.back());
        for_each_link([&](SequenceId x, SequenceId y) { partners_[--starts_[x]] = y; });
    }

    std::span<const SequenceId> of(SequenceId x) const {
        return std::span(partners_).subspan(starts_[x], starts_[x + 1] - starts_[x]);
    }

private:
    std::vector<std::uint64_t> starts_;
    std::vector<SequenceId> partners_;
};

// Places all the partners of a sequence at once, and goes on from the last placed. Families thus stay whole even where
// single pairs link them.
std::vector<SequenceId> partners_together(std::span<const PairSpan> spans, SequenceId id_count) {
    const ScatteredPartners partners(spans, id_count);
    std::vector<SequenceId> order;
    std::vector<SequenceId> waiting;
    std::vector<bool> placed(id_count);
    const auto place = [&](SequenceId x) {
        if (placed[x]) return;
        placed[x] = true;
        order.push_back(x);
        waiting.push_back(x);
    };
    for (SequenceId start = 0; start < id_count; ++start) {
        for (place(start); !waiting.empty();) {
            const SequenceId x = waiting.back();
            waiting.pop_back();
            for (const SequenceId y : partners.of(x)) place(y);
        }
    }
    return order;
}

// No id moves across the border of a long span, so those stay whole. Empty where no id would move.
std::vector<SequenceId> working_order(const PairRanges& to_do, SequenceId id_count) {
    const std::vector<PairSpan> spans = to_do.spans();
    std::vector<SequenceId> section(id_count + 1);
    for (const PairSpan& span : spans) {
        if (span.size() >= long_span_pairs) section[span.begin] = section[span.end] = 1;
    }
    std::partial_sum(section.begin(), section.end(), section.begin());
    std::vector<SequenceId> order = partners_together(spans, id_count);
    std::ranges::stable_sort(order, {}, [&](SequenceId x) { return section[x]; });
    if (std::ranges::is_sorted(order)) order.clear();
    return order;
}

PairRanges under_numbers(const PairRanges& pairs, std::span<const SequenceId> order) {
    if (order.empty()) return {};
    std::vector<SequenceId> numbers(order.size());
    for (SequenceId number = 0; number < order.size(); ++number) numbers[order[number]] = number;
    return pairs.renumbered(numbers);
}

std::vector<PairSpan> spans_in_ids(std::span<const PairSpan> numbered, std::span<const SequenceId> order) {
    std::vector<std::pair<SequenceId, SequenceId>> pairs;
    for (const PairSpan& span : numbered) {
        for (SequenceId y = span.begin; y < span.end; ++y) pairs.emplace_back(std::minmax(order[span.row], order[y]));
    }
    std::ranges::sort(pairs);
    std::vector<PairSpan> spans;
    for (const auto& [x, y] : pairs) append_pair(spans, x, y);
    return spans;
}

}  // namespace

RoundScheduler::RoundScheduler(const PairRanges& to_do, const Costs& costs, BatchLimits limits, unsigned workers)
    : order_(working_order(to_do, costs.id_count())),
      renumbered_(under_numbers(to_do, order_)),
      scheduler_(order_.empty() ? to_do : renumbered_, order_.empty() ? costs : costs.reordered(order_), limits,
                 workers) {}

std::optional<Batch> RoundScheduler::next(unsigned worker) {
    std::optional<Batch> batch = scheduler_.next(worker);
    if (!batch || order_.empty()) return batch;
    batch->spans = spans_in_ids(batch->spans, order_);
    for (SequenceId& x : batch->retired) x = order_[x];
    for (const SequenceId number : ids_in(std::exchange(batch->panel, {}))) {
        batch->panel.push_back({order_[number], order_[number] + 1});
    }
    coalesce(batch->panel);
    return batch;
}

}  // namespace lcsk::jobs
