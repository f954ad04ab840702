// The sources for `cluster`: one for the greedy method, and one for the three linkages.
#include <tbb/parallel_for.h>

#include <algorithm>

#include "jobs/sources/pair_estimates.hpp"
#include "jobs/sources/sources.hpp"

namespace lcsk::jobs {
namespace {

// A set of pairs may take so many ranges before it pays to look for a simpler one.
constexpr std::uint64_t most_open_ranges = 4'000'000;

// Greedy clustering is sequential, since a genome's fate depends on that of every better one. To align many pairs at a
// time, each round walks through all genomes, best first, and guesses what it does not know yet:
//
//   - A genome that is known to be linked to a better representative is a member.
//   - One that is likely to be linked to one is taken for a member, and that pair is aligned.
//   - Any other is taken for a representative, and aligned with every earlier one that it may be linked to.
//
// A walk that needs no new pair has made no guess, and so has the true representatives. Wrong guesses cost only time.
class GreedySource final : public PairSource {
public:
    GreedySource(const SourceContext& context, const Ranking& ranking, const ClusterRule& rule)
        : context_(context),
          rule_(rule),
          settles_representatives_(!context.job.output.empty()),
          thresholds_(settles_representatives_ ? engine::RowOptions(context.job) : rule.thresholds(context.job)),
          genomes_(context.layout.ids().count()) {
        for (Rank rank = 0; rank < ranking.size(); ++rank) {
            const SequenceId x = context.layout.ids().id_of(ranking.sequences_of(rank).front());
            if (genomes_[x].rank != no_rank) continue;
            genomes_[x].rank = rank;
            order_.push_back(x);
        }
    }

    bool listens() const override { return true; }
    bool is_selective() const override { return true; }

    void hear(const io::PairResult& row) override {
        const auto link = edge_of(row, genomes_[row.a].rank, genomes_[row.b].rank, rule_, rule_.min_identity);
        if (!link) return;
        const auto [better, worse] =
            link->better == genomes_[row.a].rank ? std::pair(row.a, row.b) : std::pair(row.b, row.a);
        genomes_[worse].links.push_back({static_cast<SequenceId>(better), link->identity});
    }

    std::optional<Round> next_round() override {
        if (!estimates_) {
            const ScreenRequest request{
                .thresholds = thresholds_, .asked = all_ids(context_.layout), .counts_on_demand = true};
            estimates_.emplace(context_, request, thresholds_.min_aligned);
        }
        Round round{.to_compute = {}, .is_last = false};
        if (!has_true_representatives_) walk(round.to_compute);
        has_true_representatives_ = has_true_representatives_ || round.to_compute.empty();
        if (has_true_representatives_ && settles_representatives_) return last_pairs_of_representatives();
        if (has_true_representatives_) ask_for_closer_representatives(round.to_compute);
        if (round.to_compute.empty()) return std::nullopt;
        asked_.add(round.to_compute);
        round.is_needed_later = [this](SequenceId x) {
            const auto is_open = [&](const PairEstimate& offer) { return !is_known(x, offer.other); };
            return genomes_[x].has_later_partners || std::ranges::any_of(genomes_[x].offers, is_open);
        };
        return round;
    }

private:
    struct Link {
        SequenceId other;
        double identity;
    };

    struct Genome {
        Rank rank = no_rank;
        std::vector<Link> links;           // To better genomes.
        std::vector<PairEstimate> offers;  // Its pairs with all that were ever taken for representatives.
        bool represents = false;
        bool has_made_offers = false;
        bool has_later_partners = false;
        int guesses = 0;  // The walks that have taken it for a member without knowing.
    };

    bool is_known(SequenceId x, SequenceId y) const { return asked_.contains(x, y) || !context_.to_do.contains(x, y); }

    // Negative where there is no such link.
    double closest_link_to_representative(SequenceId x) const {
        double closest = -1;
        for (const Link& link : genomes_[x].links) {
            if (genomes_[link.other].represents) closest = std::max(closest, link.identity);
        }
        return closest;
    }

    // The better representatives that the genome has not met, and may reach this identity with.
    std::vector<PairEstimate> open_offers(SequenceId x, double identity) const {
        std::vector<PairEstimate> open;
        for (const PairEstimate& offer : genomes_[x].offers) {
            const bool has_chance = rule_.by_total_ani || offer.highest_identity >= identity;
            const Genome& other = genomes_[offer.other];
            if (has_chance && other.represents && other.rank < genomes_[x].rank && !is_known(x, offer.other)) {
                open.push_back(offer);
            }
        }
        return open;
    }

    void make_offers(SequenceId x) {
        if (std::exchange(genomes_[x].has_made_offers, true)) return;
        std::vector<PairEstimate> estimates = estimates_->of(x);
        std::erase_if(estimates, [&](const PairEstimate& estimate) { return is_known(x, estimate.other); });
        estimates_->sharpen(x, estimates, thresholds_.min_ani);
        genomes_[x].has_later_partners = estimates.size() > 1;
        for (PairEstimate estimate : estimates) {
            genomes_[std::exchange(estimate.other, x)].offers.push_back(estimate);
        }
    }

    // A genome whose guess has failed meets all its representatives, and needs twice as many likely ones to be taken
    // for a member again. So the rounds stay few even where the estimates are wrong throughout.
    void walk(PairRanges& wanted) {
        for (Genome& genome : genomes_) genome.represents = false;
        for (const SequenceId x : order_) {
            if (closest_link_to_representative(x) >= 0) continue;
            Genome& genome = genomes_[x];
            std::vector<PairEstimate> open = open_offers(x, rule_.min_identity);
            const auto is_unlikely = [&](const PairEstimate& offer) {
                return offer.likely_identity < rule_.min_identity || offer.likely_aligned < rule_.min_aligned;
            };
            const auto unlikely = static_cast<std::size_t>(std::ranges::count_if(open, is_unlikely));
            genome.represents = (open.size() - unlikely) >> genome.guesses == 0;
            if (genome.represents) {
                make_offers(x);
            } else if (genome.guesses++ == 0) {
                std::erase_if(open, is_unlikely);
                put_likeliest_first(open, 1);
                open.resize(1);
            }
            for (const PairEstimate& offer : open) wanted.add_pair(x, offer.other);
        }
    }

    void ask_for_closer_representatives(PairRanges& wanted) {
        for (const SequenceId x : order_) {
            if (genomes_[x].represents) continue;
            std::vector<PairEstimate> open = open_offers(x, closest_link_to_representative(x));
            put_likeliest_first(open, width_);
            open.resize(std::min(open.size(), width_));
            for (const PairEstimate& offer : open) wanted.add_pair(x, offer.other);
        }
        width_ *= 4;
    }

    // Only pairs of two members may stay open. Where representatives and members are both many, the open pairs would
    // take a range each, so those that the screen turns down are settled as well.
    Round last_pairs_of_representatives() {
        Round round;
        std::vector<IdRange> representatives;
        std::uint64_t members = 0;
        for (SequenceId x = 0; x < genomes_.size(); ++x) {
            round.to_compute.add_pair(x, x);
            for (const PairEstimate& offer : genomes_[x].offers) {
                if (genomes_[offer.other].represents) round.to_compute.add_pair(x, offer.other);
            }
            if (genomes_[x].represents) representatives.push_back({x, x + 1});
            members += genomes_[x].represents ? 0 : 1;
        }
        coalesce(representatives);
        if (members * representatives.size() <= most_open_ranges) {
            const IdRange all{0, static_cast<SequenceId>(genomes_.size())};
            round.skipped.add_product(representatives, {&all, 1});
            return round;
        }
        PairRanges open;
        for (SequenceId x = 0; x < genomes_.size(); ++x) {
            if (genomes_[x].represents) continue;
            for (const PairEstimate& estimate : estimates_->of(x)) {
                if (estimate.other > x && !genomes_[estimate.other].represents) open.add_pair(x, estimate.other);
            }
        }
        round.skipped = context_.to_do.without(open);
        return round;
    }

    SourceContext context_;
    ClusterRule rule_;
    bool settles_representatives_;
    engine::RowOptions thresholds_;  // A pair that has no chance to reach these gets no offer.
    std::vector<Genome> genomes_;    // By id.
    std::vector<SequenceId> order_;  // The best comes first.
    std::optional<PairEstimates> estimates_;
    PairRanges asked_;
    bool has_true_representatives_ = false;
    std::size_t width_ = 2;  // A member meets so many more representatives in the next round.
};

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
        for (const std::uint32_t sequence : context_.layout.ids().rows_of(x)) {
            rank = std::min(rank, ranking_.rank_of(sequence));
        }
        return rank;
    }
    SequenceId id_of(Rank rank) const { return context_.layout.ids().id_of(ranking_.sequences_of(rank).front()); }

    PairRanges possible_links() const {
        const engine::RowOptions thresholds = rule_.thresholds(context_.job);
        const std::vector<SequenceId> ids = all_ids(context_.layout);
        PairEstimates estimates(context_, {thresholds, ids}, thresholds.min_aligned);
        std::vector<std::vector<IdRange>> partners(ids.size());
        tbb::parallel_for(SequenceId{0}, context_.layout.ids().count(), [&](SequenceId x) {
            std::vector<PairEstimate> later = estimates.of(x);
            std::erase_if(later, [&](const PairEstimate& estimate) { return estimate.other < x; });
            if (thresholds.min_ani > 0) estimates.sharpen(x, later, thresholds.min_ani);
            for (const PairEstimate& estimate : later) partners[x].push_back({estimate.other, estimate.other + 1});
            coalesce(partners[x]);
            partners[x].shrink_to_fit();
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

std::unique_ptr<PairSource> make_greedy_source(const SourceContext& context, const Ranking& ranking,
                                               const ClusterRule& rule) {
    return std::make_unique<GreedySource>(context, ranking, rule);
}

std::unique_ptr<PairSource> make_linkage_source(const SourceContext& context, const Ranking& ranking,
                                                const ClusterRule& rule) {
    return std::make_unique<LinkageSource>(context, ranking, rule);
}

}  // namespace lcsk::jobs
