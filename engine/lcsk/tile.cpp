#include "engine/lcsk/tile.hpp"

#include <cmath>

#include "engine/core/names.hpp"
#include "engine/core/stopwatch.hpp"
#include "engine/core/workers.hpp"
#include "engine/lcsk/choice.hpp"
#include "engine/lcsk/joined_pair.hpp"

namespace lcsk::engine {

LcskTile::LcskTile(const LcskSettings& settings, std::vector<std::shared_ptr<const Prepared>> sequences,
                   std::vector<TilePair> pairs, std::uint64_t memory_bytes, const Stop& stop)
    : settings_(settings),
      sequences_(std::move(sequences)),
      pairs_(std::move(pairs)),
      memory_bytes_(memory_bytes),
      stop_(stop),
      lane_batches_(settings, sequences_, pairs_, memory_bytes) {
    std::vector<std::size_t> rest;
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
        const IndexedPair pair = pair_at(index);
        const std::int64_t most_score = std::min(pair.a.self_score(), pair.b.self_score());
        (most_score < std::max<std::int64_t>(pair.min_score, 1) ? without_work_ : rest).push_back(index);
    }
    lane_batches_.take_from(rest, LaneBatches::Otherwise::joined_if_possible);
    for (const std::size_t index : rest) {
        const IndexedPair pair = pair_at(index);
        if (!settings_.joins(pair.a.size(), pair.b.size())) {
            listed_.push_back({index, 0, nullptr});
            continue;
        }
        const IndexedSequence& longer = pair.a.size() > pair.b.size() ? pair.a : pair.b;
        const IndexedSequence* unindexed = longer.index() ? nullptr : &longer;
        auto group = std::ranges::find(waiting_groups_, unindexed, &JoinGroup::unindexed);
        if (group == waiting_groups_.end()) group = waiting_groups_.insert(group, {unindexed, {}});
        group->pairs.push_back(index);
    }
}

void LcskTile::preprocess() {
    if (has_pairs_to_join()) {
        if (!has_hits_) join_next();
        return;
    }
    const std::size_t workers = list_workers();
    run_workers(workers, [&](std::size_t place) { start(listed_[place], workers); });
}

void LcskTile::compare(const OutcomeSink& sink) {
    for (const std::size_t index : without_work_) {
        Outcome outcome;
        const Algorithm forced = settings_.options.algorithm;
        outcome.values.score = 0;
        outcome.values.algorithm = forced == Algorithm::automatic ? Algorithm::sweep : forced;
        deliver(index, std::move(outcome), 0, sink);
    }
    while (has_pairs_to_join()) {
        if (!has_hits_) join_next();
        compare_joined(sink);
    }
    join_.reset();
    group_index_.reset();
    if (!group_.pairs.empty()) batch_repetitive_pairs(sink);
    compare_listed(sink);
    compare_in_lanes(lane_batches_, sink);
}

void LcskTile::compare_in_lanes(LaneBatches& batches, const OutcomeSink& sink) const {
    batches.compare(
        [&](std::size_t index, Outcome outcome, double seconds) { deliver(index, std::move(outcome), seconds, sink); },
        stop_);
}

IndexedPair LcskTile::pair_at(std::size_t index) const {
    const auto& a = static_cast<const IndexedSequence&>(*sequences_[pairs_[index].a]);
    const auto& b = static_cast<const IndexedSequence&>(*sequences_[pairs_[index].b]);
    return {settings_, a, b, settings_.min_score(a.self_score(), b.self_score()), stop_};
}

void LcskTile::open_next_group() {
    group_ = std::move(waiting_groups_.front());
    waiting_groups_.pop_front();
    compared_ = 0;
    join_.emplace(settings_.scheme);
    group_index_.reset();
    group_bytes_ = memory_bytes_;
    if (group_.unindexed != nullptr) {
        group_index_.emplace(settings_.scheme, *group_.unindexed->symbols(), stop_);
        group_bytes_ = minus_or_zero(memory_bytes_, SeedIndex::bytes(settings_.scheme, group_.unindexed->size()));
    }
    const auto index_of = [&](const IndexedSequence& sequence) {
        return &(sequence.index() ? sequence.index() : group_index_).value();
    };
    join_pairs_.clear();
    for (const std::size_t index : group_.pairs) {
        const IndexedPair pair = pair_at(index);
        const std::size_t rows = pair.a.size();
        const std::size_t columns = pair.b.size();
        const double in_lanes =
            group_.pairs.size() < usual_lanes / 2 ? HUGE_VAL : LaneBatches::cost(settings_, rows, columns);
        join_pairs_.push_back(
            {index_of(pair.a), index_of(pair.b), most_hits(settings_, rows, columns, group_bytes_, in_lanes)});
    }
}

// A further join costs one more pass over the indexes, which is little once the hits take as much as a byte a base.
// The hits may take a quarter of the tile's memory, and the pairs in hand the rest.
void LcskTile::join_next() {
    const Stopwatch stopwatch;
    if (compared_ == group_.pairs.size()) open_next_group();
    std::uint64_t worthwhile = std::uint64_t{32} << 20;
    for (const auto& sequence : sequences_) worthwhile += sequence->length;
    join_->join(std::span(join_pairs_).subspan(compared_), std::min(worthwhile, group_bytes_ / 4), stop_);
    has_hits_ = true;
    join_seconds_each_ = stopwatch.seconds() / join_->pairs().size();
}

void LcskTile::compare_joined(const OutcomeSink& sink) {
    const std::uint64_t room = minus_or_zero(group_bytes_, join_->held_bytes());
    std::vector<std::uint64_t> bytes(join_->pairs().size());
    std::vector<std::size_t> order;
    std::uint64_t largest = 0;
    for (std::size_t number = 0; number < bytes.size(); ++number) {
        const std::size_t index = group_.pairs[compared_ + number];
        bytes[number] = joined_pair_bytes(pair_at(index), *join_, number);
        if (bytes[number] <= room) {
            order.push_back(number);
            largest = std::max(largest, bytes[number]);
        } else if (group_.pairs.size() > 1) {
            waiting_groups_.push_back({group_.unindexed, {index}});  // Alone, it may fit.
        } else {
            listed_.push_back({index, join_seconds_each_, nullptr});
        }
    }
    // The largest go first, so that the threads finish together. The others keep their order, in which A stays cached.
    std::ranges::stable_partition(order, [&](std::size_t number) { return bytes[number] > largest / 2; });
    const std::size_t workers = order.size() <= 1 ? 1 : workers_that_fit(room, largest);

    share_out<JoinedPairScratch>(order.size(), workers, [&](std::size_t turn, JoinedPairScratch& scratch) {
        stop_.check();
        const Stopwatch stopwatch;
        const std::size_t index = group_.pairs[compared_ + order[turn]];
        std::optional<Outcome> outcome = compare_joined_pair(pair_at(index), *join_, order[turn], scratch);
        const double seconds = join_seconds_each_ + stopwatch.seconds();
        if (outcome) return deliver(index, std::move(*outcome), seconds, sink);
        const std::lock_guard lock(listed_mutex_);
        listed_.push_back({index, seconds, nullptr});
    });
    compared_ += bytes.size();
    has_hits_ = false;
}

void LcskTile::batch_repetitive_pairs(const OutcomeSink& sink) {
    std::vector<std::size_t> rest(listed_.size());
    std::ranges::transform(listed_, rest.begin(), &Listed::pair);
    std::ranges::sort(rest);
    LaneBatches batches(settings_, sequences_, pairs_, memory_bytes_);
    batches.take_from(rest, LaneBatches::Otherwise::listed);
    std::erase_if(listed_, [&](const Listed& listed) { return !std::ranges::binary_search(rest, listed.pair); });
    compare_in_lanes(batches, sink);
}

// A pair that proved repetitive may be far quicker with a table method, so fewer threads with ample memory are
// preferred.
std::size_t LcskTile::list_workers() const {
    if (listed_.size() <= 1) return listed_.size();
    std::uint64_t largest = 0;
    for (const Listed& listed : listed_) {
        const std::uint64_t rows = sequences_[pairs_[listed.pair].a]->length;
        const std::uint64_t columns = sequences_[pairs_[listed.pair].b]->length;
        largest = std::max(largest, settings_.joins(rows, columns) ? ListedPair::ample_bytes(settings_, rows, columns)
                                                                   : ListedPair::least_bytes(settings_, rows, columns));
    }
    return std::min(workers_that_fit(memory_bytes_, largest), listed_.size());
}

void LcskTile::start(Listed& listed, std::size_t workers) const {
    if (listed.started) return;
    const Stopwatch stopwatch;
    listed.started = std::make_unique<ListedPair>(pair_at(listed.pair), memory_bytes_ / workers);
    listed.seconds += stopwatch.seconds();
}

void LcskTile::compare_listed(const OutcomeSink& sink) {
    if (listed_.empty()) return;
    const std::size_t workers = list_workers();
    const std::size_t threads_each = thread_count() / workers;
    share_out(listed_.size(), workers, [&](std::size_t place, NoScratch& /*unused*/) {
        Listed listed = std::move(listed_[place]);
        start(listed, workers);
        const Stopwatch stopwatch;
        Outcome outcome = listed.started->compare(threads_each);
        deliver(listed.pair, std::move(outcome), listed.seconds + stopwatch.seconds(), sink);
    });
}

void LcskTile::deliver(std::size_t index, Outcome outcome, double seconds, const OutcomeSink& sink) const {
    const IndexedPair pair = pair_at(index);
    outcome.values.similarity = similarity(outcome.values.score, pair.a.self_score(), pair.b.self_score());
    if (outcome.values.score < pair.min_score) {
        outcome = {};
        outcome.computed = false;
    }
    outcome.values.seconds = seconds;
    sink(index, std::move(outcome));
}

}  // namespace lcsk::engine
