// Says what a pair's identity is likely to be, and what it can be at most, before the pair is aligned. Only the upper
// bound may decide that a pair is left out. The likely value just chooses which is aligned first.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "engine/sketch/site_sample.hpp"
#include "jobs/screen/screening.hpp"

namespace lcsk::jobs {

// One sequence's pair with `other`, in percent.
struct PairEstimate {
    SequenceId other;
    float likely_identity;
    float likely_aligned;    // Of the smaller sequence.
    float highest_identity;  // Given that as much aligns as PairEstimates was told.
};

// Thread-safe.
class PairEstimates {
public:
    // Runs the screen. The upper bounds suppose that at least `aligned_percent` aligns.
    PairEstimates(const SourceContext& context, const ScreenRequest& request, double aligned_percent);

    // The most that one holds from round to round.
    static std::uint64_t kept_bytes(const SourceContext& context);

    // Candidate pairs by sketch alone, sorted by id.
    std::vector<PairEstimate> of(SequenceId x) const;

    // Compares sampled sites, which tells apart the genomes of one species, and then drops the estimates that cannot
    // reach `least_identity`. The first time for each sequence, that takes a pass over its bases.
    void sharpen(SequenceId x, std::vector<PairEstimate>& estimates, double least_identity);

private:
    std::shared_ptr<const engine::SiteSample> sample_of(SequenceId x);

    SourceContext context_;
    Candidates candidates_;
    double aligned_percent_;

    std::mutex samples_mutex_;
    std::vector<std::shared_ptr<const engine::SiteSample>> samples_;
    std::uint64_t room_for_samples_;
};

std::vector<SequenceId> all_ids(const JobLayout& layout);

// Moves the `count` likeliest to the front.
void put_likeliest_first(std::vector<PairEstimate>& estimates, std::size_t count);

}  // namespace lcsk::jobs
