// The sources of `search` and `cluster`. Each spares its task most comparisons, by sketches or by certain bounds on the
// score, and the answer is still the one that all pairs would give. What they know of pairs spills to scratch files.
#pragma once

#include <memory>
#include <vector>

#include "jobs/clustering/clusters.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

class TaskSource : public PairSource {
public:
    explicit TaskSource(const SourceContext& context, const engine::RowOptions& thresholds)
        : context_(context), thresholds_(thresholds) {}

    bool listens() const override { return true; }
    bool is_selective() const override { return true; }

    // A pair that has no chance to reach these is never looked at.
    const engine::RowOptions& thresholds() const { return thresholds_; }
    // The most that it holds from round to round, with the sets of pairs that a round passes through.
    std::uint64_t kept_bytes() const;
    // After the last round: the ids whose pairs are all computed, or under the job's thresholds.
    virtual std::vector<SequenceId> finished_ids() const { return {}; }

protected:
    const SourceContext& context() const { return context_; }
    SequenceId id_count() const { return context_.layout.ids().count(); }
    bool has_results_file() const { return !context_.job.output.empty(); }
    // For each of up to two SpilledLists.
    std::uint64_t list_bytes() const { return shares::source_lists.of(context_.memory_bytes) / 2; }
    // A round ends once it has this many scattered pairs, or ranges of pairs.
    std::uint64_t most_spans() const;

private:
    SourceContext context_;
    engine::RowOptions thresholds_;
};

// Each of these gives null where nothing can rule pairs out for less than it costs to compare them. `ranking` must
// outlive the source.

// For each query, the references that have a chance to be among its best hits. `by_score` is for a measure without a
// screen, whose hits otherwise rank by similarity.
std::unique_ptr<TaskSource> make_search_source(const SourceContext& context, std::size_t best, bool by_score);

// For `greedy`, the representatives that may be a genome's closest. Where the job has a results file, every pair of a
// representative is done, so that the file can be clustered again without the genomes.
//
// For a linkage, the pairs that may be links, and then those under the threshold that the method or its table needs.
// A screened job with a results file gets null, since a linkage of stored results asks for every pair to be done.
std::unique_ptr<TaskSource> make_cluster_source(const SourceContext& context, const Ranking& ranking,
                                                const ClusterRule& rule);

}  // namespace lcsk::jobs
