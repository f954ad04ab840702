// The engine's estimates of time and memory, for many pairs of contents at once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/measure/comparer.hpp"
#include "jobs/pairs/layout.hpp"

namespace lcsk::jobs {

// Reading a sequence and preparing it.
inline double loading_seconds(const engine::Comparer& comparer, std::uint64_t length) {
    return 5e-6 + 1e-9 * static_cast<double>(length) + comparer.prepare_cost(length);
}

// Its seconds come from lengths alone, and serve to order and share out work.
class Costs {
public:
    // `comparer` must outlive it.
    Costs(const engine::Comparer& comparer, const Layout& layout);

    Content content_count() const { return static_cast<Content>(symbols_before_.size() - 1); }
    std::uint64_t length(Content x) const { return symbols_before_[x + 1] - symbols_before_[x]; }
    std::uint64_t prepared_bytes(Content x) const { return comparer_->prepared_bytes(length(x)); }
    double prepare_seconds(Content x) const { return loading_seconds(*comparer_, length(x)); }
    double compare_seconds(const Span& span) const;

    // For each content, how many of these pairs it is in.
    std::vector<std::uint32_t> uses(std::span<const Span> spans) const;

private:
    const engine::Comparer* comparer_;
    std::vector<std::uint64_t> symbols_before_;
};

}  // namespace lcsk::jobs
