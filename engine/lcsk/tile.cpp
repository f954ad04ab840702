#include "engine/lcsk/tile.hpp"

#include <numeric>

#include "engine/core/names.hpp"
#include "engine/core/stopwatch.hpp"
#include "engine/core/workers.hpp"
#include "engine/lcsk/by_runs.hpp"

namespace lcsk::engine {
namespace {

// Of a tile's memory, hits that wait may take a third. A thread's slot table and the pairs in hand have the rest.
constexpr std::uint64_t waiting_hits_share = 3;

}  // namespace

PairTile::PairTile(const LcskSettings& settings, std::vector<std::shared_ptr<const Prepared>> sequences,
                   std::vector<TilePair> pairs, std::uint64_t memory_bytes, const Stop& stop)
    : settings_(settings),
      sequences_(std::move(sequences)),
      pairs_(std::move(pairs)),
      memory_bytes_(memory_bytes),
      stop_(stop) {
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
        const IndexedPair pair = pair_at(index);
        const IndexedSequence& a = pair.a;
        const IndexedSequence& b = pair.b;
        if (std::min(a.self_score, b.self_score) < std::max<std::int64_t>(pair.min_score, 1)) {
            settled_.push_back(index);
        } else if (settings_.joins(a.size(), b.size()) && a.has_seeds() && b.has_seeds()) {
            joined_.push_back(index);
            join_pairs_.push_back({&*a.index, &*b.index, most_hits(settings_, a.size(), b.size(), memory_bytes / 2)});
        } else {
            listed_.push_back({index, 0, nullptr});
        }
    }
}

void PairTile::preprocess() {
    if (!joined_.empty()) {
        if (hits_.empty()) join_next();
        return;
    }
    const std::size_t workers = list_workers();
    run_workers(workers, [this](std::size_t place) {
        const Stopwatch stopwatch;
        listed_[place].lists = std::make_unique<PairLists>(make_pair_lists(pair_at(listed_[place].pair)));
        listed_[place].seconds += stopwatch.seconds();
    });
}

void PairTile::compare(const OutcomeSink& sink) {
    for (const std::size_t index : settled_) {
        Outcome outcome;
        const Algorithm forced = settings_.options.algorithm;
        outcome.values.score = 0;
        outcome.values.algorithm = forced == Algorithm::automatic ? Algorithm::sweep : forced;
        deliver(index, std::move(outcome), 0, sink);
    }
    while (compared_ < joined_.size()) {
        if (hits_.empty()) join_next();
        compare_joined(sink);
    }
    compare_listed(sink);
}

IndexedPair PairTile::pair_at(std::size_t index) const {
    const auto& a = static_cast<const IndexedSequence&>(*sequences_[pairs_[index].a]);
    const auto& b = static_cast<const IndexedSequence&>(*sequences_[pairs_[index].b]);
    return {settings_, a, b, settings_.min_score(a.self_score, b.self_score), stop_};
}

void PairTile::join_next() {
    const Stopwatch stopwatch;
    hits_ = join_seeds(settings_.scheme, std::span(join_pairs_).subspan(compared_), most_joined_at_once_,
                       memory_bytes_ / waiting_hits_share, stop_);
    // The next pairs are likely to be like these, so a join that had to be cut down is not tried whole again.
    most_joined_at_once_ = hits_.size() + hits_.size() / 2 + 1;
    join_seconds_each_ = stopwatch.seconds() / hits_.size();
}

void PairTile::compare_joined(const OutcomeSink& sink) {
    std::vector<std::uint64_t> bytes(hits_.size());
    for (std::size_t place = 0; place < hits_.size(); ++place) {
        const TilePair pair = pairs_[joined_[compared_ + place]];
        bytes[place] = by_runs_bytes(settings_, sequences_[pair.a]->length, sequences_[pair.b]->length,
                                     hits_[place].count(0) + hits_[place].count(1));
    }
    // The largest go first, so that the threads finish together.
    std::vector<std::size_t> order(hits_.size());
    std::iota(order.begin(), order.end(), 0);
    const auto small =
        std::stable_partition(order.begin(), order.end(), [&](std::size_t place) { return bytes[place] > (1 << 20); });
    std::sort(order.begin(), small, [&](std::size_t one, std::size_t other) { return bytes[one] > bytes[other]; });
    const std::uint64_t largest = *std::max_element(bytes.begin(), bytes.end()) + 1;
    const std::size_t workers = std::clamp<std::uint64_t>(memory_bytes_ / 2 / largest, 1, thread_count());

    share_out(order.size(), workers, [&](std::size_t turn, NoScratch& /*unused*/) {
        const Stopwatch stopwatch;
        PairHits& hits = hits_[order[turn]];
        const std::size_t index = joined_[compared_ + order[turn]];
        std::optional<Outcome> outcome = hits.overflowed ? std::nullopt : compare_by_runs(pair_at(index), hits);
        const double seconds = join_seconds_each_ + stopwatch.seconds();
        if (outcome) return deliver(index, std::move(*outcome), seconds, sink);
        const std::lock_guard lock(listed_mutex_);
        listed_.push_back({index, seconds, nullptr});
    });
    compared_ += hits_.size();
    hits_.clear();
}

std::size_t PairTile::list_workers() const {
    std::uint64_t largest = 1;
    for (const Listed& listed : listed_) {
        const TilePair pair = pairs_[listed.pair];
        largest = std::max(largest, by_lists_bytes(settings_, sequences_[pair.a]->length, sequences_[pair.b]->length));
    }
    return std::min(std::clamp<std::size_t>(memory_bytes_ / largest, 1, thread_count()), listed_.size());
}

void PairTile::compare_listed(const OutcomeSink& sink) {
    if (listed_.empty()) return;
    const std::size_t workers = list_workers();
    const std::size_t threads_each = thread_count() / workers;
    share_out(listed_.size(), workers, [&](std::size_t place, NoScratch& /*unused*/) {
        const Stopwatch stopwatch;
        Listed listed = std::move(listed_[place]);
        const IndexedPair pair = pair_at(listed.pair);
        if (!listed.lists) listed.lists = std::make_unique<PairLists>(make_pair_lists(pair));
        Outcome outcome = compare_by_lists(pair, std::move(*listed.lists), threads_each, memory_bytes_ / workers);
        deliver(listed.pair, std::move(outcome), listed.seconds + stopwatch.seconds(), sink);
    });
}

void PairTile::deliver(std::size_t index, Outcome outcome, double seconds, const OutcomeSink& sink) const {
    const IndexedPair pair = pair_at(index);
    outcome.values.similarity = similarity(outcome.values.score, pair.a.self_score, pair.b.self_score);
    if (outcome.values.score < pair.min_score) {
        outcome = {};
        outcome.computed = false;
    }
    outcome.values.seconds = seconds;
    sink(index, std::move(outcome));
}

}  // namespace lcsk::engine
