#include "jobs/sources/pair_estimates.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "jobs/executor/memory_shares.hpp"

namespace lcsk::jobs {
namespace {

// With fewer, the sketches' own estimate is the better one.
constexpr std::uint64_t least_telling_sites = 500;
// The samples of some 4,000 bacteria. Any more are made again when they are needed.
constexpr std::uint64_t most_sample_bytes = std::uint64_t{256} << 20;

std::uint64_t sample_bytes_for(const SourceContext& context) {
    return std::min(most_sample_bytes, shares::site_samples.of(context.memory_bytes));
}

// A float that stands for an upper bound must not be rounded down.
float rounded_up(double value) {
    return std::nextafter(static_cast<float>(value), 200.0F);
}

}  // namespace

std::uint64_t PairEstimates::kept_bytes(const SourceContext& context) {
    constexpr std::uint64_t bytes_for_id = 128;
    const std::uint64_t scratch = shares::screen_scratch.of(context.memory_bytes) / 4;  // What the screen leaves in it.
    return bytes_for_id * context.layout.ids().count() + shares::screen_lists.of(context.memory_bytes) + scratch +
           sample_bytes_for(context);
}

PairEstimates::PairEstimates(const SourceContext& context, const ScreenRequest& request, double aligned_percent)
    : context_(context),
      candidates_(context, request),
      aligned_percent_(aligned_percent),
      samples_(context.layout.ids().count()),
      room_for_samples_(sample_bytes_for(context)) {}

std::vector<PairEstimate> PairEstimates::of(SequenceId x) const {
    context_.stop.check();
    std::vector<PairEstimate> estimates;
    for (const auto& [other, estimate] : candidates_.of(x)) {
        const double highest = aligned_percent_ > 0 ? estimate.highest_identity(aligned_percent_) : 100;
        estimates.push_back({other, static_cast<float>(estimate.identity()), 100, rounded_up(highest)});
    }
    return estimates;
}

void PairEstimates::sharpen(SequenceId x, std::vector<PairEstimate>& estimates, double least_identity) {
    const auto has_no_chance = [&](const PairEstimate& estimate) { return estimate.highest_identity < least_identity; };
    std::erase_if(estimates, has_no_chance);
    if (estimates.empty()) return;
    const std::shared_ptr<const engine::SiteSample> own = sample_of(x);
    tbb::parallel_for(std::size_t{0}, estimates.size(), [&](std::size_t index) {
        context_.stop.check();
        PairEstimate& estimate = estimates[index];
        const engine::SiteComparison sites = own->compare(*sample_of(estimate.other));
        estimate.highest_identity = std::min(estimate.highest_identity, rounded_up(sites.highest_identity()));
        if (sites.sites < least_telling_sites || sites.identity() <= 0) return;
        // The seeds that are lost beyond those that the differences explain lie in what does not align.
        const double aligned = std::pow(estimate.likely_identity / sites.identity(), engine::Sketch::seed_weight);
        estimate.likely_aligned = static_cast<float>(100 * std::min(aligned, 1.0));
        estimate.likely_identity = static_cast<float>(sites.identity());
    });
    context_.stop.check();
    std::erase_if(estimates, has_no_chance);
}

std::shared_ptr<const engine::SiteSample> PairEstimates::sample_of(SequenceId x) {
    if (const std::lock_guard lock(samples_mutex_); samples_[x]) return samples_[x];
    auto sample =
        std::make_shared<const engine::SiteSample>(*context_.collection.load(context_.layout.ids().first_rows()[x]));
    const std::lock_guard lock(samples_mutex_);
    if (!samples_[x] && sample->bytes() <= room_for_samples_) {
        room_for_samples_ -= sample->bytes();
        samples_[x] = sample;
    }
    return sample;
}

std::vector<SequenceId> all_ids(const JobLayout& layout) {
    std::vector<SequenceId> ids(layout.ids().count());
    std::iota(ids.begin(), ids.end(), 0);
    return ids;
}

void put_likeliest_first(std::vector<PairEstimate>& estimates, std::size_t count) {
    const auto end = estimates.begin() + static_cast<std::ptrdiff_t>(std::min(count, estimates.size()));
    std::partial_sort(estimates.begin(), end, estimates.end(), [](const PairEstimate& x, const PairEstimate& y) {
        return std::tie(y.likely_identity, x.other) < std::tie(x.likely_identity, y.other);
    });
}

}  // namespace lcsk::jobs
