#include "jobs/plan/estimate.hpp"

#include <cmath>
#include <ctime>
#include <fstream>

#include "io/base/ticker.hpp"
#include "io/journal/entry.hpp"
#include "io/results/writer.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/run/pipeline.hpp"
#include "jobs/run/round_scheduler.hpp"
#include "jobs/screen/families.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {
namespace {

double processor_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

// Times are on one thread. Where nothing could be measured, the engine's estimates stand as they are.
struct Rates {
    // Seconds taken for each second that the measure estimates.
    double preparing = 1;  // By loading_seconds of the sequences loaded.
    double joining = 0;    // By loading_seconds of each tile's sequences.
    double comparing = 1;  // By pair_cost.

    double rows_for_pair = 1;           // The share of pairs that reach the thresholds.
    double chain_bytes_for_second = 0;  // The journal gets so many for each second of pair_cost.
    double scratch_for_byte = 1;        // A tile takes so many bytes for each byte of its prepared sequences.
    double scratch_bytes = 0;           // The sample's largest tile took this much on its one thread.
};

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

// Computes ever more of each batch's pairs, until that has taken about a second, or a hundredth of the time that
// `job_seconds` gives for the rates so far. The batches stand for equal parts of the job's estimated work.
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

constexpr std::size_t most_dry_batches = 20'000;
constexpr std::size_t sampled_batches = 4;
// The heap keeps some of what is freed, and a sample misses the worst pairs. Too much is the safer error.
constexpr double memory_margin = 1.2;

// Typical of a row without its chain.
constexpr double file_bytes_for_row = 11;
constexpr double journal_bytes_for_row = 26;
constexpr double sorted_bytes_for_row = 34;
constexpr double assembly_seconds_for_row = 0.5e-6;
constexpr double assembly_seconds_for_chain_byte = 30e-9;
constexpr double empty_file_bytes = 60e3;
constexpr double file_bytes_for_sequence = 40;
constexpr double file_bytes_for_record = 8;

// The steps of a run without computing. Seconds are the measure's estimates.
struct DryRun {
    double preparing_seconds = 0;
    double joining_seconds = 0;
    double comparing_seconds = 0;
    double pairs = 0;
    std::uint64_t most_cached_bytes = 0;
    std::uint64_t most_batch_bytes = 0;
    std::vector<std::vector<PairSpan>> typical_batches;  // Evenly spread over the work.

    double seconds_at(const Rates& rates) const {
        return preparing_seconds * rates.preparing + joining_seconds * rates.joining +
               comparing_seconds * rates.comparing;
    }
};

DryRun run_dry(const PairRanges& to_do, const Costs& costs, const Budget& budget) {
    DryRun dry_run;
    for (const PairSpan& span : to_do.spans()) {
        dry_run.comparing_seconds += costs.compare_seconds(span);
        dry_run.pairs += span.size();
    }
    RoundScheduler scheduler(to_do, costs, budget.limits, 1);
    Cache<bool> cache(budget.cache_bytes, [&](SequenceId x) { return costs.prepared_bytes(x); });
    double covered_seconds = 0;
    double sampled_seconds = 0;  // The typical batches come from this much of the work.
    for (std::size_t count = 0; count < most_dry_batches; ++count) {
        std::optional<Batch> batch = scheduler.next(0);
        if (!batch) break;
        const std::vector<SequenceId> ids = ids_of(batch->spans);
        const auto held = cache.borrow(ids, batch->panel);
        std::uint64_t bytes = 0;
        for (std::size_t place = 0; place < ids.size(); ++place) {
            bytes += costs.prepared_bytes(ids[place]);
            dry_run.joining_seconds += costs.prepare_seconds(ids[place]);
            if (held[place]) continue;
            dry_run.preparing_seconds += costs.prepare_seconds(ids[place]);
            cache.add(ids[place], std::make_shared<bool>());
        }
        cache.retire(batch->retired);
        dry_run.most_cached_bytes = std::max(dry_run.most_cached_bytes, cache.held_bytes());
        dry_run.most_batch_bytes = std::max(dry_run.most_batch_bytes, bytes);
        covered_seconds += batch->seconds;
        if (count == 0) sampled_seconds = std::min(dry_run.comparing_seconds, most_dry_batches * batch->seconds / 2);
        const double due = sampled_batches * covered_seconds / sampled_seconds - 0.5;
        if (count == 0 || (due >= static_cast<double>(dry_run.typical_batches.size()) &&
                           dry_run.typical_batches.size() < sampled_batches)) {
            dry_run.typical_batches.push_back(std::move(batch->spans));
        }
    }
    dry_run.preparing_seconds *= dry_run.comparing_seconds / covered_seconds;
    dry_run.joining_seconds *= dry_run.comparing_seconds / covered_seconds;
    return dry_run;
}

PairRanges pairs_past_screen(const Plan& plan) {
    if (!plan.families) return screen_pairs(plan.source_context());
    PairRanges pairs;
    plan.families->visit_rows(plan.to_do, 0, [&](SequenceId x, const std::vector<IdRange>& partners) {
        for (const auto [begin, end] : partners) pairs.add(PairSpan{x, begin, end});
        return true;
    });
    return pairs;
}

double size_on_disk(const StoredPart* part) {
    std::error_code gone;
    const std::uintmax_t size = part != nullptr ? std::filesystem::file_size(part->name(), gone) : 0;
    return gone ? 0 : static_cast<double>(size);
}

}  // namespace

Estimate estimate_run(const Plan& plan, const StoredWork& stored) {
    const PipelineParts parts{plan.context.job, *plan.comparer, plan.collection, plan.layout.ids().first_rows(),
                              plan.budget};
    const Budget& budget = parts.budget;
    const Collection& collection = parts.collection;
    const ResourceLimits& resources = plan.context.resources;
    const bool screens = plan.context.job.screen && !plan.to_do.empty();
    const PairRanges to_compute = screens ? pairs_past_screen(plan) : plan.to_do;
    const double reading_core_seconds = processor_seconds();
    const std::uint64_t reading_bytes = status_bytes("VmHWM:");

    DryRun dry_run;
    Rates rates;
    if (!to_compute.empty()) {
        dry_run = run_dry(to_compute, Costs(parts.comparer, plan.layout), budget);
        rates = measure_sample(parts, dry_run.typical_batches,
                               [&](const Rates& so_far) { return dry_run.seconds_at(so_far); });
    }
    const double computing = dry_run.seconds_at(rates);

    Estimate estimate;
    estimate.pairs_to_compare = plan.layout.pair_map().count(to_compute);
    const double new_rows = rates.rows_for_pair * static_cast<double>(estimate.pairs_to_compare);
    const double chain_bytes = rates.chain_bytes_for_second * dry_run.comparing_seconds;
    const double old_file_bytes = size_on_disk(stored.file.get());
    const double old_journal_bytes = size_on_disk(stored.under_way());
    const double rows = new_rows + old_journal_bytes / journal_bytes_for_row +
                        (stored.file ? static_cast<double>(stored.file->row_count()) : 0);
    const double sorted_bytes = chain_bytes + rows * sorted_bytes_for_row;
    const double assembling = rows * assembly_seconds_for_row + chain_bytes * assembly_seconds_for_chain_byte;

    // A single pair keeps about two threads busy.
    const double busy_threads = std::clamp<double>(2 * dry_run.pairs, 1, resources.threads);
    const double reading_threads = std::min<double>(resources.threads, static_cast<double>(collection.file_count()));
    estimate.core_seconds = reading_core_seconds + computing + assembling;
    estimate.seconds = reading_core_seconds / reading_threads + computing / busy_threads + assembling;

    const double description_bytes = empty_file_bytes +
                                     file_bytes_for_sequence * static_cast<double>(collection.size()) +
                                     file_bytes_for_record * static_cast<double>(collection.record_count());
    const double results_bytes = std::max(description_bytes, old_file_bytes) + chain_bytes +
                                 (new_rows + old_journal_bytes / journal_bytes_for_row) * file_bytes_for_row;
    const auto held_sorted_bytes =
        std::min(static_cast<std::uint64_t>(sorted_bytes * 1.5), Assembly::ample_memory_bytes);
    const double scratch_file_bytes = held_sorted_bytes < Assembly::ample_memory_bytes ? 0 : sorted_bytes;
    estimate.results_bytes = static_cast<std::uint64_t>(results_bytes);
    estimate.disk_bytes = static_cast<std::uint64_t>(old_file_bytes + old_journal_bytes + results_bytes + chain_bytes +
                                                     new_rows * journal_bytes_for_row + scratch_file_bytes);

    // A tile's memory grows with its sequences where they are joined, and otherwise with the threads that work on it.
    const auto tile_bytes =
        static_cast<std::uint64_t>(std::max(rates.scratch_for_byte * static_cast<double>(dry_run.most_batch_bytes),
                                            rates.scratch_bytes * std::min<double>(resources.threads, dry_run.pairs)));
    const std::uint64_t computing_bytes = budget.store_bytes + dry_run.most_cached_bytes +
                                          budget.batches_in_flight * std::min(tile_bytes, budget.scratch_bytes);
    const std::uint64_t assembling_bytes =
        held_sorted_bytes + std::min(held_sorted_bytes, io::ResultsWriter::memory_bytes);
    const std::uint64_t peak_bytes =
        std::max(reading_bytes, budget.fixed_bytes + std::max(computing_bytes, assembling_bytes));
    estimate.memory_bytes =
        std::min(static_cast<std::uint64_t>(memory_margin * static_cast<double>(peak_bytes)), resources.memory_bytes);
    return estimate;
}

}  // namespace lcsk::jobs
