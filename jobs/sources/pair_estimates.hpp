// Says what a pair's identity is likely to be, and what it can be at most, before the pair is aligned. Only the upper
// bound may decide that a pair is left out. The likely value just chooses which is aligned first.
#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "engine/sketch/site_sample.hpp"
#include "jobs/screen/screening.hpp"

namespace lcsk::jobs {

// It is about one sequence's pair with `other`. All are percentages.
struct PairEstimate {
    SequenceId other;
    float likely_identity;
    float likely_aligned;    // It is the share of the smaller sequence.
    float highest_identity;  // It holds if as much aligns as PairEstimates was told.
};

// All its functions may be called from several threads at once.
class PairEstimates {
public:
    struct Scratch {};

    // The pairs are those that pass the screen under `thresholds`. Only the ids in `asked` can be asked about.
    PairEstimates(const SourceContext& context, const engine::RowOptions& thresholds, std::span<const SequenceId> asked,
                  double aligned_percent);

    // These rest on sketches alone, and ascend by id.
    std::vector<PairEstimate> of(SequenceId x, Scratch& scratch) const;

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

// Lists the ids of a job.
std::vector<SequenceId> all_ids(const JobLayout& layout);

// Moves the `count` likeliest to the front.
void put_likeliest_first(std::vector<PairEstimate>& estimates, std::size_t count);

}  // namespace lcsk::jobs
