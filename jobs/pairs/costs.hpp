// The measure's estimates of time and memory, for many pairs at once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/measure/comparer.hpp"
#include "jobs/pairs/job_layout.hpp"

namespace lcsk::jobs {

// Loading is reading a sequence and preparing it.
inline double loading_seconds(const engine::Comparer& comparer, std::uint64_t length) {
    return 5e-6 + 1e-9 * static_cast<double>(length) + comparer.prepare_cost(length);
}

// Seconds come from lengths alone, and serve to order and share out work.
class Costs {
public:
    // `comparer` must outlive it.
    Costs(const engine::Comparer& comparer, const JobLayout& layout);

    // The costs under other numbers: order[i] becomes i.
    Costs reordered(std::span<const SequenceId> order) const;

    SequenceId id_count() const { return static_cast<SequenceId>(symbols_before_.size() - 1); }
    std::uint64_t length(SequenceId x) const { return symbols_before_[x + 1] - symbols_before_[x]; }
    std::uint64_t prepared_bytes(SequenceId x) const { return comparer_->prepared_bytes(length(x)); }
    double prepare_seconds(SequenceId x) const { return loading_seconds(*comparer_, length(x)); }
    double compare_seconds(const PairSpan& span) const;

    // Counts, for each id, how many of these pairs it is in.
    std::vector<std::uint32_t> uses(std::span<const PairSpan> spans) const;

private:
    const engine::Comparer* comparer_;
    std::vector<std::uint64_t> symbols_before_;
};

}  // namespace lcsk::jobs
