// Says what a pair's identity is likely to be, and what it can be at most, before the pair is compared. Only the upper
// bound may decide that a pair is left out. The likely value just chooses which is compared first.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "jobs/screen/screening.hpp"

namespace lcsk::jobs {

// One sequence's pair with `other`. In percent, except that a measure without an identity has its similarity here.
struct PairEstimate {
    SequenceId other;
    float likely_identity;
    float likely_aligned;    // Of the smaller sequence.
    float highest_identity;  // Given that as much aligns as the estimates were told.
};

// Thread-safe.
class PairEstimates {
public:
    virtual ~PairEstimates() = default;

    // The pairs with other sequences that may reach the thresholds.
    virtual std::vector<PairEstimate> of(SequenceId x) const = 0;
    // Takes a closer look at some of those, and drops the ones that cannot reach `least_identity`.
    virtual void sharpen(SequenceId /*x*/, std::vector<PairEstimate>& /*estimates*/, double /*least_identity*/) {}
};

// Runs the screen. The upper bounds suppose that at least `aligned_percent` aligns. Sharpening compares sampled sites,
// which tells apart the genomes of one species, and takes a pass over each sequence the first time.
std::unique_ptr<PairEstimates> estimate_by_sketches(const SourceContext& context, const ScreenRequest& request,
                                                    double aligned_percent);

// Certain bounds on the similarity among `ids`. With `later_only`, a sequence is given only those after it there.
std::unique_ptr<PairEstimates> estimate_by_scores(const SourceContext& context, std::vector<SequenceId> ids,
                                                  bool later_only, double min_similarity);

// The most that the job's kind of estimates, or its ScoreBounds, hold from round to round.
std::uint64_t bytes_for_estimates(const SourceContext& context);

// Certain bounds on the scores of queries, from the measure's index of as many references at a time as memory holds.
class ScoreBounds {
public:
    // `reference` is an id here.
    using Bounds = std::vector<engine::ScoreBound>;

    // Reads nothing yet.
    ScoreBounds(const SourceContext& context, std::vector<SequenceId> references, double min_similarity);

    // Whether the measure has such bounds, they fit, and they cost less than the pairs still to do.
    bool pay_for(std::span<const SequenceId> queries) const;
    std::size_t block_count() const { return block_starts_.size() - 1; }
    // Indexes a block of references, in place of the one before.
    void open(std::size_t block);
    // Against those of the first `reference_count` references that lie in the open block. Thread-safe.
    Bounds of(SequenceId query, std::size_t reference_count = SIZE_MAX) const;

private:
    std::uint64_t length_of(SequenceId x) const { return context_.layout.sequence_of(x).length; }
    SequencePtr load(SequenceId x) const { return context_.collection.load(context_.layout.ids().first_rows()[x]); }

    SourceContext context_;
    std::unique_ptr<engine::Comparer> comparer_;
    std::vector<SequenceId> references_;
    double min_similarity_;
    std::vector<std::size_t> block_starts_{0};  // Ends with the number of references.
    bool fits_ = true;
    std::size_t block_ = 0;
    std::unique_ptr<engine::ScoreIndex> index_;
};

std::vector<SequenceId> all_ids(const JobLayout& layout);
// Without those that only stand-ins have.
std::vector<SequenceId> loadable_ids(const JobLayout& layout);

// Moves the `count` likeliest to the front.
void put_likeliest_first(std::span<PairEstimate> estimates, std::size_t count);

}  // namespace lcsk::jobs
