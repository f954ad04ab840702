#include "jobs/sources/sources.hpp"

#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <functional>
#include <map>

#include "io/export/hits.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/screen/families.hpp"
#include "jobs/sources/pair_estimates.hpp"

namespace lcsk::jobs {
namespace {

class EveryPair final : public PairSource {
public:
    explicit EveryPair(const SourceContext& context) : to_do_(context.to_do) {}

    std::optional<Round> next_round() override { return Round{to_do_}; }

private:
    const PairRanges& to_do_;
};

// Pairs take room in every set that a round passes through, so very many are given a few families at a time.
class ScreenedPairs final : public PairSource {
public:
    explicit ScreenedPairs(SourceContext context) : context_(std::move(context)) {}

    std::vector<SequenceId> order_ids() override {
        if (context_.families || context_.to_do.empty()) return {};
        context_.families = std::make_shared<Families>(context_, Families::Of::pairs_to_do);
        return context_.families->order();
    }

    std::optional<Round> next_round() override {
        if (context_.to_do.empty()) return std::nullopt;
        constexpr std::uint64_t bytes_for_span = 128;
        std::uint64_t spans_left = shares::round_of_pairs.of(context_.memory_bytes) / bytes_for_span;
        Round round;
        next_row_ = context_.families->visit_rows(context_.to_do, next_row_, [&](SequenceId x, const auto& partners) {
            for (const auto [begin, end] : partners) round.to_compute.add(PairSpan{x, begin, end});
            for (const auto [begin, end] : context_.to_do.row(x)) round.skipped.add(PairSpan{x, begin, end});
            spans_left -= std::min<std::uint64_t>(spans_left, partners.size());
            return spans_left > 0;
        });
        round.is_last = next_row_ == context_.to_do.row_count();
        round.is_needed_later = [this](SequenceId x) { return x >= next_row_; };
        return round;
    }

private:
    SourceContext context_;
    SequenceId next_row_ = 0;
};

// Under a lower bar, sampled sites would rule out next to nothing.
constexpr double least_bar_for_sites = 88;

// A query first meets its likeliest references. Once it has enough hits that align half of it, the worst of those sets
// a bar, and only a reference that may reach the bar can still displace one. Each round takes more of those that are
// left, so there are few rounds even where the bar rules out nothing.
class BestHitsSource final : public PairSource {
public:
    BestHitsSource(const SourceContext& context, std::size_t best)
        : context_(context), best_(best), width_(std::min<std::size_t>(best, no_id)) {
        for (const SequenceId x : all_ids(context.layout)) {
            if (pair_map().is_query(x)) queries_[x].id = x;
        }
    }

    bool listens() const override { return true; }
    bool is_selective() const override { return true; }

    void hear(const io::PairResult& row) override {
        const engine::MeasureDefinition& measure = context_.layout.header().definition();
        offer(row.a, row.b, measure.main_value(row), measure.value(engine::Role::aligned_a, row));
        offer(row.b, row.a, measure.main_value(row), measure.value(engine::Role::aligned_b, row));
    }

    std::optional<Round> next_round() override {
        Round round{.to_compute = {}, .is_last = false};
        const bool is_first = !estimates_;
        if (is_first) start(round);
        tbb::parallel_for_each(queries_, [this](auto& query) { narrow(query.second); });
        for (auto& [x, query] : queries_) {
            const std::size_t count = std::min(width_, query.open.size());
            for (const PairEstimate& estimate : std::span(query.open).first(count)) {
                round.to_compute.add_pair(x, estimate.other);
            }
            query.open.erase(query.open.begin(), query.open.begin() + static_cast<std::ptrdiff_t>(count));
        }
        if (round.to_compute.empty() && !is_first) return std::nullopt;
        width_ = std::min<std::size_t>(3 * width_, no_id);
        round.is_needed_later = [this](SequenceId x) { return queries_.contains(x) && !queries_.at(x).open.empty(); };
        return round;
    }

private:
    struct Query {
        SequenceId id = 0;
        std::map<SequenceId, double> identities;  // Of the references that align half of it.
        std::vector<PairEstimate> open;           // Not aligned yet.
        bool is_sharpened = false;
    };

    const PairMap& pair_map() const { return context_.layout.pair_map(); }

    void offer(std::int64_t query, std::int64_t reference, double identity, double aligned) {
        if (!pair_map().is_query(query) || !pair_map().is_reference(reference)) return;
        if (identity > 0 && aligned >= io::well_aligned_percent) queries_.at(query).identities[reference] = identity;
    }

    // What the screen turns down is settled at once.
    void start(Round& round) {
        ScreenRequest request{.thresholds = context_.job, .asked = {}};
        for (const SequenceId x : all_ids(context_.layout)) {
            if (pair_map().is_query(x)) request.asked.push_back(x);
            if (pair_map().is_reference(x)) request.partners.push_back(x);
        }
        estimates_.emplace(context_, request, io::well_aligned_percent);
        tbb::parallel_for_each(queries_, [&](auto& entry) {
            Query& query = entry.second;
            query.open = estimates_->of(query.id);
            std::erase_if(query.open, [&](const PairEstimate& estimate) {
                return !context_.to_do.contains(query.id, estimate.other);
            });
            query.open.shrink_to_fit();
        });
        PairRanges passing;
        for (const auto& [x, query] : queries_) {
            round.to_compute.add_pair(x, x);
            passing.add_pair(x, x);
            for (const PairEstimate& estimate : query.open) passing.add_pair(x, estimate.other);
        }
        round.skipped = context_.to_do.without(passing);
    }

    // 0 while the query has too few hits that align half of it.
    double bar_of(const Query& query) const {
        if (query.identities.size() < best_) return 0;
        std::vector<double> identities;
        identities.reserve(query.identities.size());
        for (const auto& [reference, identity] : query.identities) identities.push_back(identity);
        std::ranges::sort(identities, std::greater<>());
        return identities[best_ - 1];
    }

    void narrow(Query& query) {
        if (query.open.empty()) return;
        const double bar = bar_of(query);
        std::erase_if(query.open, [&](const PairEstimate& estimate) { return estimate.highest_identity < bar; });
        if (bar >= least_bar_for_sites && !std::exchange(query.is_sharpened, true)) {
            estimates_->sharpen(query.id, query.open, bar);
        }
        put_likeliest_first(query.open, width_);
    }

    SourceContext context_;
    std::size_t best_;
    std::size_t width_;  // A query meets so many references in the next round.
    std::map<SequenceId, Query> queries_;
    std::optional<PairEstimates> estimates_;
};

}  // namespace

std::unique_ptr<PairSource> make_pair_source(const SourceContext& context) {
    if (context.job.screen) return std::make_unique<ScreenedPairs>(context);
    return std::make_unique<EveryPair>(context);
}

std::unique_ptr<PairSource> make_best_hits_source(const SourceContext& context, std::size_t best) {
    return std::make_unique<BestHitsSource>(context, best);
}

}  // namespace lcsk::jobs
