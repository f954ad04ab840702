#include "jobs/plan/sample.hpp"

#include <cmath>

#include "io/base/ticker.hpp"
#include "io/journal/entry.hpp"
#include "jobs/executor/resource_limits.hpp"

namespace lcsk::jobs {
namespace {

using SequencePtr = std::shared_ptr<const engine::Sequence>;

// A step of the sample is the last if it took a hundredth of the job's time, within these limits.
constexpr double shortest_last_step_seconds = 0.6;
constexpr double longest_last_step_seconds = 5;
constexpr double longest_pair_seconds = 2;
constexpr std::chrono::seconds time_limit{40};

// The sample runs on one thread, so its processor time is what it would take on a machine with nothing else to do.
class ProcessorTimer {
public:
    double seconds() const { return processor_seconds() - start_; }

private:
    double start_ = processor_seconds();
};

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

    // A part that the time limit cuts short still shows that its pairs take at least that long.
    void measure(const std::vector<PairSpan>& part, Rates& rates) {
        const ProcessorTimer time;
        estimated_seconds_ = HUGE_VAL;
        try {
            rates = measure_whole(part);
        } catch (const engine::Stopped&) {
            rates.comparing = std::max(rates.comparing, time.seconds() / estimated_seconds_);
        }
    }

private:
    Rates measure_whole(const std::vector<PairSpan>& part) {
        const std::vector<SequenceId> ids = ids_of(part);
        const std::uint64_t longest = affordable_length(ids);
        std::vector<std::shared_ptr<const engine::Prepared>> sequences;
        std::vector<std::uint64_t> lengths;
        double preparing = 0;
        double prepared_bytes = 1;
        Rates rates;
        const ProcessorTimer loading;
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
        estimated_seconds_ = comparing;

        const std::uint64_t resident = settled_resident_bytes();
        std::ofstream("/proc/self/clear_refs") << "5";  // Resets the peak to what is resident now.
        const ProcessorTimer tile_time;
        const auto tile = parts_.comparer.make_tile(std::move(sequences), pairs, parts_.budget.scratch_bytes, stop_);
        tile->preprocess();
        // Without indexes there is no join, and preprocessing goes by the pair.
        const double joining_seconds = parts_.comparer.prepare_cost(longest) > 0 ? tile_time.seconds() : 0;
        rates.joining = joining_seconds / preparing;

        double rows = 0;
        tile->compare([&](std::size_t /*index*/, engine::Outcome&& outcome) {
            if (!outcome.computed ||
                !engine::definition_of(parts_.job.options.measure).reaches_thresholds(outcome.values, parts_.job))
                return;
            ++rows;
            const std::string chain = io::encode_chain(outcome.chain, outcome.blocks);
            rates.chain_bytes_for_second += static_cast<double>(chain.size()) / comparing;
        });
        rates.comparing = (tile_time.seconds() - joining_seconds) / comparing;
        rates.rows_for_pair = std::max(rows, 0.5) / static_cast<double>(pairs.size());
        rates.scratch_bytes = static_cast<double>(std::max(status_bytes("VmHWM:"), resident) - resident);
        rates.scratch_for_byte = rates.scratch_bytes / prepared_bytes;
        return rates;
    }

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
    double estimated_seconds_ = 0;  // The measure gives this for the pairs that are being compared.
};

// Memory goes by the worst of the parts, and all else by their mean.
Rates combined(std::span<const Rates> parts) {
    Rates all{0, 0, 0, 0, 0, 0};
    const auto count = static_cast<double>(parts.size());
    for (const Rates& part : parts) {
        all.preparing += part.preparing / count;
        all.joining += part.joining / count;
        all.comparing += part.comparing / count;
        all.rows_for_pair += part.rows_for_pair / count;
        all.chain_bytes_for_second += part.chain_bytes_for_second / count;
        all.scratch_for_byte = std::max(all.scratch_for_byte, part.scratch_for_byte);
        all.scratch_bytes = std::max(all.scratch_bytes, part.scratch_bytes);
    }
    return all;
}

}  // namespace

Rates measure_sample(const PipelineParts& parts, std::span<const std::vector<PairSpan>> batches,
                     const std::function<double(const Rates&)>& job_seconds) {
    engine::Stop stop;
    const io::Ticker deadline(time_limit, [&] { stop.request(); });
    Sampler sampler(parts, stop);
    std::vector<Rates> rates(batches.size());
    std::size_t whole_side = 0;
    for (const std::vector<PairSpan>& batch : batches) whole_side = std::max(whole_side, ids_of(batch).size());
    on_threads(1, [&] {
        for (std::size_t side = 1;; side *= 2) {
            const ProcessorTimer step;
            for (std::size_t index = 0; index < batches.size() && !stop.requested(); ++index) {
                sampler.measure(part_of(batches[index], side), rates[index]);
            }
            const double enough =
                std::clamp(job_seconds(combined(rates)) / 100, shortest_last_step_seconds, longest_last_step_seconds);
            if (step.seconds() >= enough || side >= whole_side) return;
        }
    });
    return combined(rates);
}

}  // namespace lcsk::jobs
