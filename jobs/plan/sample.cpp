#include "jobs/plan/sample.hpp"

#include "engine/core/stopwatch.hpp"
#include "io/journal/ticker.hpp"
#include "jobs/run/resources.hpp"

namespace lcsk::jobs {
namespace {

using SequencePtr = std::shared_ptr<const engine::Sequence>;

constexpr double enough_seconds = 0.6;
constexpr double longest_pair_seconds = 0.5;
constexpr std::chrono::seconds time_limit{15};

// Picks at most `count` of them, evenly spread.
std::vector<SequenceId> spread(const std::vector<SequenceId>& all, std::size_t count) {
    if (all.size() <= count) return all;
    std::vector<SequenceId> some(count);
    for (std::size_t index = 0; index < count; ++index) some[index] = all[(2 * index + 1) * all.size() / (2 * count)];
    return some;
}

// Picks the pairs of `side` of the batch's rows with `side` of their partners.
std::vector<PairSpan> part_of(const std::vector<PairSpan>& batch, std::size_t side) {
    std::vector<SequenceId> rows;
    for (const PairSpan& span : batch) {
        if (rows.empty() || rows.back() != span.row) rows.push_back(span.row);
    }
    rows = spread(rows, side);
    std::vector<PairSpan> of_rows = batch;
    std::erase_if(of_rows,
                  [&](const PairSpan& span) { return !std::binary_search(rows.begin(), rows.end(), span.row); });

    std::vector<PairSpan> partners = of_rows;
    for (PairSpan& span : partners) span.row = span.begin;
    const std::vector<SequenceId> columns = spread(ids_of(partners), side);
    std::vector<PairSpan> part;
    for (const PairSpan& span : of_rows) {
        for (const SequenceId y : columns) {
            if (span.begin <= y && y < span.end) part.push_back({span.row, y, y + 1});
        }
    }
    return part;
}

SequencePtr beginning_of(SequencePtr sequence, std::uint64_t length) {
    if (sequence->size() <= length) return sequence;
    const std::span<const engine::Symbol> symbols = sequence->symbols().first(length);
    return std::make_shared<engine::Sequence>(sequence->alphabet(),
                                              engine::Buffer<engine::Symbol>(symbols.begin(), symbols.end()));
}

class Sampler {
public:
    Sampler(const PipelineParts& parts, const engine::Stop& stop) : parts_(parts), stop_(stop) {}

    Rates measure(const std::vector<PairSpan>& part) {
        const std::vector<SequenceId> ids = ids_of(part);
        const std::uint64_t longest = affordable_length(ids);
        std::vector<std::shared_ptr<const engine::Prepared>> sequences;
        std::vector<std::uint64_t> lengths;
        double preparing = 0;
        double prepared_bytes = 1;
        Rates rates;
        const engine::Stopwatch loading;
        for (const SequenceId x : ids) {
            SequencePtr sequence = beginning_of(parts_.collection.load(parts_.first_rows[x]), longest);
            lengths.push_back(sequence->size());
            sequences.push_back(parts_.comparer.prepare(std::move(sequence), stop_));
            preparing += loading_seconds(parts_.comparer, lengths.back());
            prepared_bytes += static_cast<double>(parts_.comparer.prepared_bytes(lengths.back()));
        }

        rates.preparing = loading.seconds() / preparing;

        const std::vector<engine::TilePair> pairs = tile_pairs(part, ids);
        double comparing = 1e-9;
        for (const auto [a, b] : pairs) comparing += parts_.comparer.pair_cost(lengths[a], lengths[b]);

        const std::uint64_t resident = settled_resident_bytes();
        forget_peak_resident_bytes();
        const engine::Stopwatch tile_time;
        const auto tile = parts_.comparer.make_tile(std::move(sequences), pairs, parts_.budget.scratch_bytes, stop_);
        tile->preprocess();
        // Without indexes there is no join, and preprocessing goes by the pair.
        const double joining_seconds = parts_.comparer.prepare_cost(longest) > 0 ? tile_time.seconds() : 0;
        rates.joining = joining_seconds / preparing;

        double rows = 0;
        tile->compare([&](std::size_t /*index*/, engine::Outcome&& outcome) {
            if (!outcome.computed || !parts_.header.definition().reaches_thresholds(outcome.values, parts_.header))
                return;
            ++rows;
            const std::string chain = io::encode_chain(outcome.chain, outcome.blocks);
            rates.chain_bytes_for_second += static_cast<double>(chain.size()) / comparing;
        });
        rates.comparing = (tile_time.seconds() - joining_seconds) / comparing;
        rates.rows_for_pair = std::max(rows, 0.5) / static_cast<double>(pairs.size());
        rates.scratch_for_byte =
            static_cast<double>(std::max(peak_resident_bytes(), resident) - resident) / prepared_bytes;
        return rates;
    }

private:
    // Of pairs that take long, the beginnings are compared.
    std::uint64_t affordable_length(const std::vector<SequenceId>& ids) const {
        std::uint64_t length = 0;
        for (const SequenceId x : ids) length = std::max(length, parts_.collection.length(parts_.first_rows[x]));
        while (length > 1000 && parts_.comparer.pair_cost(length, length) > longest_pair_seconds)
            length = length / 4 * 3;
        return length;
    }

    const PipelineParts& parts_;
    const engine::Stop& stop_;
};

}  // namespace

Rates measure_sample(const PipelineParts& parts, const std::vector<PairSpan>& batch) {
    engine::Stop stop;
    const io::Ticker deadline(time_limit, [&] { stop.request(); });
    Sampler sampler(parts, stop);
    Rates rates;
    const std::size_t whole_side = ids_of(batch).size();
    try {
        on_threads(1, [&] {
            for (std::size_t side = 1;; side *= 2) {
                const engine::Stopwatch step;
                rates = sampler.measure(part_of(batch, side));
                if (step.seconds() >= enough_seconds || side >= whole_side) return;
            }
        });
    } catch (const engine::Stopped&) {
        return rates;  // They are those of the last part that ended.
    }
    return rates;
}

}  // namespace lcsk::jobs
