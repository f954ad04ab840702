// The sources for `search`: one by sketches, and one by certain bounds on the score.
#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>
#include <set>

#include "io/export/hits.hpp"
#include "jobs/sources/pair_estimates.hpp"
#include "jobs/sources/task_sources.hpp"

namespace lcsk::jobs {
namespace {

// What ranks a hit, or the most that a reference can reach.
struct Merit {
    double value;
    double similarity;
    SequenceId other;
};

// The order of io::ranks_before, in which no two references tie.
struct BetterMerit {
    const JobLayout* layout;

    bool operator()(const Merit& x, const Merit& y) const {
        if (x.value != y.value) return x.value > y.value;
        if (x.similarity != y.similarity) return x.similarity > y.similarity;
        return layout->sequence_of(x.other).digest < layout->sequence_of(y.other).digest;
    }
};

// A query first meets its likeliest references. Once it has enough hits, the worst of them sets a bar, and only a
// reference that may reach the bar can still displace one. Each sweep through the queries takes more of those that are
// left, so there are few sweeps even where the bar rules out nothing.
template <class Offer>
class SearchSource : public TaskSource {
public:
    SearchSource(const SourceContext& context, std::size_t best)
        : TaskSource(context, context.job),
          best_(std::min<std::size_t>(best, id_count())),
          open_(id_count(), list_bytes()) {}

    std::optional<Round> next_round() override {
        Round round{.to_compute = {}, .is_last = false};
        if (width_ == 0) start(round);
        if (next_ == sweep_.size()) begin_sweep();
        for (std::uint64_t spans = 0; next_ < sweep_.size() && spans < most_spans(); ++next_) {
            const SequenceId query = sweep_[next_];
            const std::vector<Offer> offers = open_.get(query);
            const std::size_t count = std::min(width_, offers.size());
            for (const Offer& offer : std::span(offers).first(count)) round.to_compute.add_pair(query, offer.other);
            open_.set(query, std::span(offers).subspan(count));
            spans += count;
        }
        if (round.to_compute.empty()) return std::nullopt;
        round.is_needed_later = [this](SequenceId x) { return !open_.empty(x); };
        return round;
    }

protected:
    // Fills the lists of open offers, or leaves that to find_more. The round is the first.
    virtual void start(Round& /*round*/) {}
    // Called when no offer is open. Returns whether there may be some now.
    virtual bool find_more() { return false; }
    // Drops the offers that cannot reach the query's bar, and puts the `width` likeliest first. Thread-safe.
    virtual void narrow(SequenceId query, std::vector<Offer>& offers, std::size_t width) = 0;

    const PairMap& pair_map() const { return context().layout.pair_map(); }
    BetterMerit better() const { return {&context().layout}; }
    std::size_t best() const { return best_; }
    SpilledLists<Offer>& open() { return open_; }

    void add_hit(std::int64_t query, const Merit& hit) {
        if (!pair_map().is_query(query) || !pair_map().is_reference(hit.other) || !(hit.value > 0)) return;
        std::set<Merit, BetterMerit>& hits = hits_.try_emplace(query, better()).first->second;
        hits.insert(hit);
        if (hits.size() > best_) hits.erase(std::prev(hits.end()));
    }

    // None while the query has too few hits.
    std::optional<Merit> bar_of(SequenceId query) const {
        const auto hits = hits_.find(query);
        if (hits == hits_.end() || hits->second.empty() || hits->second.size() < best_) return std::nullopt;
        return *hits->second.rbegin();
    }

private:
    void begin_sweep() {
        const auto is_done = [this](SequenceId x) { return open_.empty(x); };
        const bool is_first = width_ == 0;
        width_ = std::clamp<std::size_t>(3 * width_, std::max<std::size_t>(best_, 1), no_id);
        next_ = 0;
        if (is_first) sweep_ = all_ids(context().layout);
        while (true) {
            std::erase_if(sweep_, is_done);
            tbb::parallel_for_each(sweep_, [this](SequenceId query) {
                std::vector<Offer> offers = open_.get(query);
                narrow(query, offers, width_);
                open_.set(query, offers);
            });
            context().stop.check();
            std::erase_if(sweep_, is_done);
            if (!sweep_.empty() || !find_more()) return;
            sweep_ = all_ids(context().layout);
        }
    }

    std::size_t best_;
    SpilledLists<Offer> open_;  // By query: the references that it has not met.
    std::map<SequenceId, std::set<Merit, BetterMerit>> hits_;
    std::vector<SequenceId> sweep_;  // The queries that had open offers when this sweep began.
    std::size_t next_ = 0;
    std::size_t width_ = 0;  // A query meets so many references in this sweep.
};

// Only hits that align half of the query set its bar.
class SketchSearch final : public SearchSource<PairEstimate> {
public:
    SketchSearch(const SourceContext& context, std::size_t best)
        : SearchSource(context, best), is_sharpened_(id_count()) {}

    void hear(const io::PairResult& row) override {
        const engine::MeasureDefinition& measure = context().layout.header().definition();
        const auto offer = [&](std::int64_t query, std::int64_t reference, engine::Role aligned) {
            if (!(measure.value(aligned, row) >= io::well_aligned_percent)) return;
            add_hit(query, {measure.main_value(row), 0, static_cast<SequenceId>(reference)});
        };
        offer(row.a, row.b, engine::Role::aligned_a);
        offer(row.b, row.a, engine::Role::aligned_b);
    }

private:
    // Under a lower bar, sampled sites would rule out next to nothing.
    static constexpr double least_bar_for_sites = 88;

    void start(Round& round) override {
        ScreenRequest request{.thresholds = thresholds(), .asked = {}};
        for (SequenceId x = 0; x < id_count(); ++x) {
            if (pair_map().is_query(x)) request.asked.push_back(x);
            if (pair_map().is_reference(x)) request.partners.push_back(x);
        }
        estimates_ = estimate_by_sketches(context(), request, io::well_aligned_percent);
        std::atomic<std::uint64_t> passing_count = 0;
        tbb::parallel_for_each(request.asked, [&](SequenceId query) {
            std::vector<PairEstimate> offers = estimates_->of(query);
            std::erase_if(offers, [&](const PairEstimate& one) { return !context().to_do.contains(query, one.other); });
            open().set(query, offers);
            passing_count += offers.size();
        });
        context().stop.check();
        for (const SequenceId query : request.asked) round.to_compute.add_pair(query, query);

        // A results file records what the screen turns down, unless the pairs between would take too many ranges.
        if (!has_results_file() || passing_count > most_spans()) return;
        PairRanges passing = round.to_compute;
        for (const SequenceId query : request.asked) {
            for (const PairEstimate& offer : open().get(query)) passing.add_pair(query, offer.other);
        }
        round.skipped = context().to_do.without(passing);
    }

    void narrow(SequenceId query, std::vector<PairEstimate>& offers, std::size_t width) override {
        const double bar = bar_of(query).value_or(Merit{}).value;
        std::erase_if(offers, [&](const PairEstimate& offer) { return offer.highest_identity < bar; });
        if (bar >= least_bar_for_sites && std::exchange(is_sharpened_[query], 1) == 0) {
            estimates_->sharpen(query, offers, bar);
        }
        put_likeliest_first(offers, width);
    }

    std::unique_ptr<PairEstimates> estimates_;
    std::vector<std::uint8_t> is_sharpened_;  // By query.
};

// Nearly every reference has a bound, so a query lists only its highest. Where the lowest of those still beats the bar,
// the index is asked again for a longer list of the next ones. No pair is recorded as skipped.
class ScoreSearch final : public SearchSource<Merit> {
public:
    ScoreSearch(const SourceContext& context, std::size_t best, bool by_score, ScoreBounds bounds,
                const std::vector<SequenceId>& queries)
        : SearchSource(context, best), by_score_(by_score), bounds_(std::move(bounds)), self_scores_(id_count()) {
        for (SequenceId x = 0; x < id_count(); ++x) self_scores_[x] = context.layout.sequence_of(x).self_score;
        unlisted_.reserve(queries.size());
        for (const SequenceId query : queries) unlisted_.push_back({query, {HUGE_VAL, 0, query}});
    }

    void hear(const io::PairResult& row) override {
        const double value = by_score_ ? static_cast<double>(row.score) : row.similarity;
        add_hit(row.a, {value, row.similarity, static_cast<SequenceId>(row.b)});
        add_hit(row.b, {value, row.similarity, static_cast<SequenceId>(row.a)});
    }

private:
    // A query that may have references under the last that it has listed.
    struct Unlisted {
        SequenceId query;
        Merit last;
    };

    bool beats(const Merit& merit, const std::optional<Merit>& bar) const { return !bar || better()(merit, *bar); }

    bool find_more() override {
        std::erase_if(unlisted_, [this](const Unlisted& one) { return !beats(one.last, bar_of(one.query)); });
        if (unlisted_.empty()) return false;
        length_ = std::min<std::size_t>(length_ == 0 ? 4 * best() + 32 : 8 * length_, no_id);
        for (std::size_t block = 0; block < bounds_.block_count(); ++block) {
            bounds_.open(block);
            tbb::parallel_for_each(unlisted_, [this](const Unlisted& one) { list_open_block(one); });
            context().stop.check();
        }
        std::erase_if(unlisted_, [this](Unlisted& one) {
            const std::vector<Merit> offers = open().get(one.query);
            if (offers.size() == length_) one.last = offers.back();
            return offers.size() < length_;
        });
        return true;
    }

    // Leaves the query's highest offers so far, in order.
    void list_open_block(const Unlisted& unlisted) {
        const SequenceId query = unlisted.query;
        std::vector<Merit> offers = open().get(query);
        std::optional<Merit> floor = offers.size() == length_ ? offers.back() : bar_of(query);
        for (const auto [other, most_score] : bounds_.of(query)) {
            const auto score = static_cast<double>(most_score);
            if (by_score_ && floor && score < floor->value) continue;
            const double similarity = engine::similarity(most_score, self_scores_[query], self_scores_[other]);
            const Merit merit{by_score_ ? score : similarity, similarity, other};
            if (!beats(merit, floor) || !better()(unlisted.last, merit) || !context().to_do.contains(query, other))
                continue;
            offers.push_back(merit);
            if (offers.size() < 2 * length_) continue;
            std::ranges::nth_element(offers, offers.begin() + static_cast<std::ptrdiff_t>(length_ - 1), better());
            offers.resize(length_);
            floor = offers.back();
        }
        std::ranges::sort(offers, better());
        offers.resize(std::min(offers.size(), length_));
        open().set(query, offers);
    }

    void narrow(SequenceId query, std::vector<Merit>& offers, std::size_t /*width*/) override {
        std::erase_if(offers, [this, bar = bar_of(query)](const Merit& offer) { return !beats(offer, bar); });
    }

    bool by_score_;
    ScoreBounds bounds_;
    std::vector<std::int64_t> self_scores_;  // By id.
    std::vector<Unlisted> unlisted_;
    std::size_t length_ = 0;  // Of the latest lists.
};

}  // namespace

std::unique_ptr<TaskSource> make_search_source(const SourceContext& context, std::size_t best, bool by_score) {
    if (context.job.screen) return std::make_unique<SketchSearch>(context, best);
    std::vector<SequenceId> queries;
    std::vector<SequenceId> references;
    for (const SequenceId x : loadable_ids(context.layout)) {
        if (context.layout.pair_map().is_query(x)) queries.push_back(x);
        if (context.layout.pair_map().is_reference(x)) references.push_back(x);
    }
    ScoreBounds bounds(context, std::move(references), context.job.min_similarity);
    if (!bounds.pay_for(queries)) return nullptr;
    return std::make_unique<ScoreSearch>(context, best, by_score, std::move(bounds), queries);
}

}  // namespace lcsk::jobs
