// The public header's BatchComparer: it cuts a list of pairs into tiles.

#include <algorithm>
#include <mutex>
#include <numeric>
#include <stdexcept>
#include <unordered_map>

#include "engine/core/workers.hpp"
#include "engine/measures.hpp"

namespace lcsk {
namespace {

constexpr std::size_t tile_side = 64;
// The tiles at work share this much, unless their pairs need more.
constexpr std::uint64_t tiles_bytes = std::uint64_t{1} << 30;
// A tile of fewer symbols is joined by one thread, so each thread needs its own.
constexpr std::uint64_t small_tile_symbols = 16'000'000;

using PreparedPtr = std::shared_ptr<const engine::Prepared>;

struct TilePlan {
    std::vector<PreparedPtr> sequences;
    std::vector<engine::TilePair> pairs;
    std::vector<std::size_t> places;  // of each pair in the caller's list
};

// Pairs are taken square by square of their matrix, and sparse squares share a tile.
std::vector<TilePlan> plan_tiles(std::span<const PreparedPtr> sequences, std::span<const BatchComparer::Pair> pairs) {
    const auto square_of = [&](std::size_t place) {
        return std::pair(pairs[place].a / tile_side, pairs[place].b / tile_side);
    };
    std::vector<std::size_t> order(pairs.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, square_of);

    std::vector<TilePlan> plans;
    std::unordered_map<std::size_t, std::uint32_t> members;
    const auto member = [&](std::size_t sequence) {
        const auto [entry, is_new] = members.try_emplace(sequence, members.size());
        if (is_new) plans.back().sequences.push_back(sequences[sequence]);
        return entry->second;
    };
    for (const std::size_t place : order) {
        if (plans.empty() ||
            (members.size() >= tile_side && square_of(place) != square_of(plans.back().places.back()))) {
            plans.emplace_back();
            members.clear();
        }
        plans.back().pairs.push_back({member(pairs[place].a), member(pairs[place].b)});
        plans.back().places.push_back(place);
    }
    return plans;
}

std::size_t tiles_at_once(std::span<const TilePlan> plans) {
    const auto is_small = [](const TilePlan& plan) {
        std::uint64_t symbols = 0;
        for (const PreparedPtr& sequence : plan.sequences) symbols += sequence->length;
        return symbols < small_tile_symbols;
    };
    return std::ranges::all_of(plans, is_small) ? std::clamp<std::size_t>(plans.size(), 1, engine::thread_count()) : 1;
}

std::uint64_t tile_bytes(const engine::Comparer& comparer, const TilePlan& plan, std::size_t tiles) {
    std::uint64_t largest = 0;
    for (const auto [a, b] : plan.pairs) {
        largest = std::max(largest, comparer.pair_bytes(plan.sequences[a]->length, plan.sequences[b]->length));
    }
    return std::max(tiles_bytes, engine::thread_count() * largest) / tiles;
}

}  // namespace

struct BatchComparer::State {
    std::unique_ptr<engine::Comparer> comparer;
};

struct BatchComparer::Sequence::State {
    std::shared_ptr<const void> owner;
    PreparedPtr prepared;
};

BatchComparer::BatchComparer(const Options& options, std::uint64_t typical_length)
    : state_(std::make_shared<State>(State{engine::make_comparer(options, typical_length)})) {}

BatchComparer::Sequence BatchComparer::prepare(std::string_view sequence) const {
    return prepare(std::span(&sequence, 1));
}

BatchComparer::Sequence BatchComparer::prepare(std::span<const std::string_view> records) const {
    const engine::Comparer& comparer = *state_->comparer;
    auto symbols =
        std::make_shared<const engine::Sequence>(engine::Sequence::from_records(comparer.options().alphabet, records));
    const engine::Stop never;
    Sequence sequence;
    sequence.state_ =
        std::make_shared<Sequence::State>(Sequence::State{state_, comparer.prepare(std::move(symbols), never)});
    return sequence;
}

Result BatchComparer::compare(const Sequence& a, const Sequence& b) const {
    Result only;
    compare(std::array{a, b}, std::array{Pair{0, 1}},
            [&](std::size_t /*pair*/, Result&& result) { only = std::move(result); });
    return only;
}

bool BatchComparer::compare(std::span<const Sequence> sequences, std::span<const Pair> pairs,
                            const std::function<void(std::size_t, Result&&)>& on_result,
                            const std::stop_token& stop) const {
    std::vector<PreparedPtr> prepared;
    prepared.reserve(sequences.size());
    for (const Sequence& sequence : sequences) {
        if (!sequence.state_ || sequence.state_->owner != state_) {
            throw std::invalid_argument("a sequence was not prepared by this comparer");
        }
        prepared.push_back(sequence.state_->prepared);
    }
    for (const Pair& pair : pairs) {
        if (std::max(pair.a, pair.b) >= sequences.size()) throw std::invalid_argument("a pair lies past the sequences");
    }

    const engine::Comparer& comparer = *state_->comparer;
    engine::Stop ending;
    const std::stop_callback pass_on(stop, [&] { ending.request(); });
    std::mutex mutex;
    std::size_t delivered = 0;
    // Kept here, since the Stopped that it causes on other threads may reach the caller first.
    std::exception_ptr failure;
    const auto deliver = [&](std::size_t place, engine::Outcome&& outcome) {
        const std::lock_guard lock(mutex);
        ending.check();
        try {
            on_result(place, engine::to_result(std::move(outcome), comparer.options().measure));
            ++delivered;
        } catch (...) {
            failure = std::current_exception();
            ending.request();
        }
    };

    const std::vector<TilePlan> plans = plan_tiles(prepared, pairs);
    const std::size_t tiles = tiles_at_once(plans);
    try {
        engine::share_out(plans.size(), tiles, [&](std::size_t index, engine::NoScratch& /*unused*/) {
            ending.check();
            const TilePlan& plan = plans[index];
            const auto tile = comparer.make_tile(plan.sequences, plan.pairs, tile_bytes(comparer, plan, tiles), ending);
            tile->compare(
                [&](std::size_t pair, engine::Outcome&& outcome) { deliver(plan.places[pair], std::move(outcome)); });
        });
    } catch (const engine::Stopped&) {
        if (!ending.requested()) throw;
    }
    if (failure) std::rethrow_exception(failure);
    return delivered == pairs.size();
}

}  // namespace lcsk
