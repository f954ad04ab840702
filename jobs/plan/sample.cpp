#include "jobs/plan/sample.hpp"

#include <tbb/task_arena.h>

#include "engine/core/stopwatch.hpp"
#include "io/journal/ticker.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/run/machine.hpp"

namespace lcsk::jobs {
namespace {

constexpr double enough_seconds = 0.6;
constexpr double longest_pair_seconds = 0.5;
constexpr std::chrono::seconds patience{15};

// At most `count` of them, evenly spread.
std::vector<Content> spread(const std::vector<Content>& all, std::size_t count) {
    if (all.size() <= count) return all;
    std::vector<Content> some(count);
    for (std::size_t index = 0; index < count; ++index) some[index] = all[(2 * index + 1) * all.size() / (2 * count)];
    return some;
}

// The pairs of `side` of the batch's rows with `side` of their partners.
std::vector<Span> part_of(const std::vector<Span>& batch, std::size_t side) {
    std::vector<Content> rows;
    for (const Span& span : batch) {
        if (rows.empty() || rows.back() != span.row) rows.push_back(span.row);
    }
    rows = spread(rows, side);
    std::vector<Span> of_rows = batch;
    std::erase_if(of_rows, [&](const Span& span) { return !std::binary_search(rows.begin(), rows.end(), span.row); });

    std::vector<Span> partners = of_rows;
    for (Span& span : partners) span.row = span.begin;
    const std::vector<Content> columns = spread(contents_of(partners), side);
    std::vector<Span> part;
    for (const Span& span : of_rows) {
        for (const Content y : columns) {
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
    Sampler(const Workshop& workshop, const engine::Stop& stop) : shop_(workshop), stop_(stop) {}

    Rates measure(const std::vector<Span>& part) {
        const std::vector<Content> contents = contents_of(part);
        const std::uint64_t longest = affordable_length(contents);
        std::vector<std::shared_ptr<const engine::Prepared>> sequences;
        std::vector<std::uint64_t> lengths;
        double preparing = 0;
        double prepared_bytes = 1;
        Rates rates;
        const engine::Stopwatch loading;
        for (const Content x : contents) {
            SequencePtr sequence = beginning_of(shop_.store.load(shop_.catalog, shop_.row_of_content[x]), longest);
            lengths.push_back(sequence->size());
            sequences.push_back(shop_.comparer.prepare(std::move(sequence), stop_));
            preparing += loading_seconds(shop_.comparer, lengths.back());
            prepared_bytes += static_cast<double>(shop_.comparer.prepared_bytes(lengths.back()));
        }

        rates.preparing = loading.seconds() / preparing;

        const std::vector<engine::TilePair> pairs = tile_pairs(part, contents);
        double comparing = 1e-9;
        for (const auto [a, b] : pairs) comparing += shop_.comparer.pair_cost(lengths[a], lengths[b]);

        const std::uint64_t resident = settled_resident_bytes();
        forget_peak_resident_bytes();
        const engine::Stopwatch tile_time;
        const auto tile = shop_.comparer.make_tile(std::move(sequences), pairs, shop_.budget.scratch_bytes, stop_);
        tile->preprocess();
        // Without indexes there is no join, and preprocessing goes by the pair.
        const double joining_seconds = shop_.comparer.prepare_cost(longest) > 0 ? tile_time.seconds() : 0;
        rates.joining = joining_seconds / preparing;

        double rows = 0;
        tile->compare([&](std::size_t /*index*/, engine::Outcome&& outcome) {
            if (!outcome.computed || !shop_.header.definition().reaches_thresholds(outcome.values, shop_.header))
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
    std::uint64_t affordable_length(const std::vector<Content>& contents) const {
        std::uint64_t length = 0;
        for (const Content x : contents) length = std::max(length, shop_.catalog.rows[shop_.row_of_content[x]].length);
        while (length > 1000 && shop_.comparer.pair_cost(length, length) > longest_pair_seconds)
            length = length / 4 * 3;
        return length;
    }

    const Workshop& shop_;
    const engine::Stop& stop_;
};

}  // namespace

Rates measure_sample(const Workshop& workshop, const std::vector<Span>& batch) {
    engine::Stop stop;
    const io::Ticker deadline(patience, [&] { stop.request(); });
    Sampler sampler(workshop, stop);
    Rates rates;
    const std::size_t whole_side = contents_of(batch).size();
    try {
        tbb::task_arena(1).execute([&] {
            for (std::size_t side = 1;; side *= 2) {
                const engine::Stopwatch step;
                rates = sampler.measure(part_of(batch, side));
                if (step.seconds() >= enough_seconds || side >= whole_side) return;
            }
        });
    } catch (const engine::Stopped&) {
        return rates;  // of the last part that ended
    }
    return rates;
}

}  // namespace lcsk::jobs
