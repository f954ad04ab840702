#include "jobs/pairs/costs.hpp"

#include <numeric>

namespace lcsk::jobs {

Costs::Costs(const engine::Comparer& comparer, const JobLayout& layout) : comparer_(&comparer), symbols_before_{0} {
    for (SequenceId x = 0; x < layout.ids().count(); ++x) {
        symbols_before_.push_back(symbols_before_.back() + layout.sequence_of(x).length);
    }
}

Costs Costs::reordered(std::span<const SequenceId> order) const {
    Costs costs = *this;
    for (SequenceId x = 0; x < order.size(); ++x)
        costs.symbols_before_[x + 1] = costs.symbols_before_[x] + length(order[x]);
    return costs;
}

// A pair costs a sum of the lengths or a product of them, and for both the partners' mean length gives the total.
double Costs::compare_seconds(const PairSpan& span) const {
    constexpr double recording_seconds = 1e-6;
    const std::uint64_t mean_length = (symbols_before_[span.end] - symbols_before_[span.begin]) / span.size();
    return span.size() * (comparer_->pair_cost(length(span.row), mean_length) + recording_seconds);
}

std::vector<std::uint32_t> Costs::uses(std::span<const PairSpan> spans) const {
    std::vector<std::uint32_t> steps(id_count() + 1);
    for (const PairSpan& span : spans) {
        steps[span.row] += span.size();
        steps[span.row + 1] -= span.size();
        ++steps[std::max(span.begin, span.row + 1)];
        --steps[span.end];
    }
    std::partial_sum(steps.begin(), steps.end(), steps.begin());
    steps.pop_back();
    return steps;
}

}  // namespace lcsk::jobs
