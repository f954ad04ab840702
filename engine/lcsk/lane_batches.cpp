#include "engine/lcsk/lane_batches.hpp"

#include <cmath>

#include "engine/bit_parallel/lane_block.hpp"
#include "engine/core/stopwatch.hpp"
#include "engine/core/workers.hpp"
#include "engine/lcsk/choice.hpp"
#include "engine/lcsk/joined_pair.hpp"
#include "engine/lcsk/listed_pair.hpp"

namespace lcsk::engine {
namespace {

// A longer pair fills the vectors by itself, and gains from its band.
constexpr std::uint64_t longest_in_lanes = 3000;

bool fits_lanes(const LcskSettings& settings, std::uint64_t longer) {
    const Options& options = settings.options;
    return (options.algorithm == Algorithm::automatic || options.algorithm == Algorithm::bit_parallel) &&
           (options.measure == Measure::lcsk || options.k == 1) && !options.chains &&
           pair_lanes_can_do(options.alphabet, options.k) && longer <= longest_in_lanes;
}

// Lengths within about a fifth of each other share a class.
std::uint32_t length_class(std::uint32_t length) {
    const unsigned dropped = minus_or_zero(std::bit_width(length), 3);
    return length >> dropped << dropped;
}

}  // namespace

LaneBatches::LaneBatches(const LcskSettings& settings, Sequences sequences, std::span<const TilePair> pairs,
                         std::uint64_t memory_bytes)
    : settings_(settings), sequences_(sequences), pairs_(pairs), memory_bytes_(memory_bytes) {}

double LaneBatches::cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    if (!fits_lanes(settings, std::max(length_a, length_b))) return HUGE_VAL;
    return 5e-7 + pair_lanes_cost(settings.options, length_a, length_b) * settings.strand_count() / usual_lanes;
}

void LaneBatches::take_from(std::vector<std::size_t>& candidates, Otherwise otherwise) {
    if (candidates.size() < 2) return;
    std::erase_if(candidates, [&](std::size_t pair) {
        const auto [shorter, longer] =
            std::minmax(sequences_[pairs_[pair].a]->length, sequences_[pairs_[pair].b]->length);
        if (!fits_lanes(settings_, longer)) return false;
        entries_.push_back({pair, static_cast<std::uint32_t>(longer), static_cast<std::uint32_t>(shorter)});
        return true;
    });
    std::ranges::stable_sort(entries_, {}, [](const Entry& entry) {
        return std::pair(length_class(entry.rows), length_class(entry.columns));
    });

    const std::size_t batch_size = lane_count() / settings_.strand_count();
    for (std::size_t first = 0; first < entries_.size(); first += batch_size) {
        const auto batch = std::span(entries_).subspan(first, std::min(batch_size, entries_.size() - first));
        const std::uint64_t rows = std::ranges::max(batch, {}, &Entry::rows).rows;
        const std::uint64_t columns = std::ranges::max(batch, {}, &Entry::columns).columns;
        const Entry& middle = batch[batch.size() / 2];
        const double alone = otherwise == Otherwise::joined_if_possible && settings_.joins(middle.rows, middle.columns)
                                 ? joined_pair_cost(settings_, middle.rows, middle.columns)
                                 : ListedPair::cost(settings_, middle.rows, middle.columns);
        const std::uint64_t bytes = pair_lanes_bytes(settings_.options, rows, columns);
        if (bytes <= memory_bytes_ && pair_lanes_cost(settings_.options, rows, columns) < alone * batch.size()) {
            batches_.emplace_back(batch);
            batch_bytes_ = std::max(batch_bytes_, bytes);
        } else {
            for (const Entry& entry : batch) candidates.push_back(entry.pair);
        }
    }
    if (!entries_.empty()) std::ranges::sort(candidates);
}

const SymbolPlanes& LaneBatches::planes_of(std::size_t sequence, std::size_t strand) {
    std::optional<SymbolPlanes>& planes = planes_[2 * sequence + strand];
    if (!planes) {
        planes.emplace(*static_cast<const IndexedSequence&>(*sequences_[sequence]).symbols(strand),
                       settings_.options.k);
    }
    return *planes;
}

void LaneBatches::compare(const Sink& sink, const Stop& stop) {
    if (batches_.empty()) return;
    // All the planes are made first, so that the threads only read them.
    planes_.resize(2 * sequences_.size());
    for (const std::span<const Entry> batch : batches_) {
        for (const Entry& entry : batch) {
            planes_of(pairs_[entry.pair].a, 0);
            for (std::size_t strand = 0; strand < settings_.strand_count(); ++strand)
                planes_of(pairs_[entry.pair].b, strand);
        }
    }
    share_out(batches_.size(), workers_that_fit(memory_bytes_, batch_bytes_),
              [&](std::size_t batch, NoScratch& /*unused*/) { compare_batch(batches_[batch], sink, stop); });
}

void LaneBatches::compare_batch(std::span<const Entry> batch, const Sink& sink, const Stop& stop) {
    const Stopwatch stopwatch;
    const std::size_t strands = settings_.strand_count();
    std::vector<LanePair> lanes;
    for (const Entry& entry : batch) {
        for (std::size_t strand = 0; strand < strands; ++strand) {
            LanePair lane{&planes_of(pairs_[entry.pair].a, 0), &planes_of(pairs_[entry.pair].b, strand)};
            if (lane.rows->length() < lane.columns->length()) std::swap(lane.rows, lane.columns);
            lanes.push_back(lane);
        }
    }
    score_pairs_in_lanes(settings_.options.alphabet, settings_.options.k, lanes, stop);
    const double seconds_each = stopwatch.seconds() / batch.size();
    for (std::size_t index = 0; index < batch.size(); ++index) {
        const std::int64_t plus = lanes[index * strands].score;
        const std::int64_t minus = lanes[index * strands + strands - 1].score;
        Outcome outcome;
        outcome.values.score = std::max(plus, minus);
        outcome.values.strand = minus > plus ? -1 : 1;
        outcome.values.algorithm = Algorithm::bit_parallel;
        sink(batch[index].pair, std::move(outcome), seconds_each);
    }
}

}  // namespace lcsk::engine
