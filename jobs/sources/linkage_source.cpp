#include <tbb/parallel_for.h>

#include <algorithm>

#include "jobs/clustering/clusters.hpp"
#include "jobs/sources/pair_estimates.hpp"
#include "jobs/sources/task_sources.hpp"

namespace lcsk::jobs {
namespace {

class LinkageSource final : public PairSource {
public:
    LinkageSource(const SourceContext& context, const Ranking& ranking, const ClusterRule& rule)
        : context_(context), ranking_(ranking), rule_(rule) {}

    bool listens() const override { return rule_.method != ClusterMethod::complete; }
    bool is_selective() const override { return true; }

    void hear(const io::PairResult& row) override {
        const auto link = edge_of(row, rank_of(row.a), rank_of(row.b), rule_, rule_.min_identity);
        if (link) links_.push_back(*link);
    }

    std::optional<Round> next_round() override {
        if (std::exchange(has_links_, true)) return Round{pairs_within_clusters()};
        // The second round is small, and reads again what it needs.
        return Round{.to_compute = possible_links(), .is_last = !listens(), .is_needed_later = [](SequenceId /*x*/) {
                         return false;
                     }};
    }

private:
    Rank rank_of(std::int64_t x) const {
        Rank rank = no_rank;  // Of equal sequences, a stand-in has none.
        for (const std::uint32_t sequence : context_.layout.ids().rows_of(x))
            rank = std::min(rank, ranking_.rank_of(sequence));
        return rank;
    }
    SequenceId id_of(Rank rank) const { return context_.layout.ids().id_of(ranking_.sequences_of(rank).front()); }

    PairRanges possible_links() const {
        const engine::RowOptions thresholds = rule_.thresholds(context_.job);
        const std::vector<SequenceId> ids = all_ids(context_.layout);
        PairEstimates estimates(context_, thresholds, ids, thresholds.min_aligned);
        std::vector<std::vector<IdRange>> partners(ids.size());
        tbb::parallel_for(tbb::blocked_range<SequenceId>(0, ids.size()), [&](tbb::blocked_range<SequenceId> range) {
            PairEstimates::Scratch scratch;
            for (SequenceId x = range.begin(); x < range.end(); ++x) {
                std::vector<PairEstimate> later = estimates.of(x, scratch);
                std::erase_if(later, [&](const PairEstimate& estimate) { return estimate.other < x; });
                if (thresholds.min_ani > 0) estimates.sharpen(x, later, thresholds.min_ani);
                for (const PairEstimate& estimate : later) partners[x].push_back({estimate.other, estimate.other + 1});
                coalesce(partners[x]);
                partners[x].shrink_to_fit();
            }
        });
        context_.stop.check();
        PairRanges pairs;
        for (const SequenceId x : ids) {
            for (const IdRange& range : partners[x]) pairs.add(PairSpan{x, range.begin, range.end});
        }
        return pairs;
    }

    // The table of single linkage shows each genome against its representative. Average linkage can merge only what
    // links connect, and needs all pairs within such a component.
    PairRanges pairs_within_clusters() {
        const bool averages = rule_.method == ClusterMethod::average;
        const std::vector<Rank> representatives = averages ? connected_components(ranking_.size(), links_)
                                                           : find_representatives(ranking_, std::move(links_), rule_);
        std::vector<std::vector<IdRange>> clusters(ranking_.size());
        for (Rank rank = 0; rank < ranking_.size(); ++rank) {
            clusters[representatives[rank]].push_back({id_of(rank), id_of(rank) + 1});
        }
        PairRanges pairs;
        for (std::vector<IdRange>& members : clusters) {
            if (members.size() < 2) continue;
            const std::vector<IdRange> representative{members.front()};
            coalesce(members);
            pairs.add_product(averages ? members : representative, members);
        }
        return pairs;
    }

    SourceContext context_;
    const Ranking& ranking_;
    ClusterRule rule_;
    bool has_links_ = false;
    std::vector<Edge> links_;
};

}  // namespace

std::unique_ptr<PairSource> make_linkage_source(const SourceContext& context, const Ranking& ranking,
                                                const ClusterRule& rule) {
    return std::make_unique<LinkageSource>(context, ranking, rule);
}

}  // namespace lcsk::jobs
