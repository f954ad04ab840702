#include "jobs/plan/estimate.hpp"

#include "io/results/writer.hpp"
#include "jobs/plan/sample.hpp"
#include "jobs/run/cache.hpp"
#include "jobs/run/round_scheduler.hpp"
#include "jobs/screen/screening.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {
namespace {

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
    const PairRanges to_compute = screens ? screen_pairs(plan.source_context()) : plan.to_do;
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
