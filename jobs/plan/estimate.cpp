#include "jobs/plan/estimate.hpp"

#include "io/results/writer.hpp"
#include "jobs/plan/sample.hpp"
#include "jobs/run/cache.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::size_t most_rehearsed_batches = 20'000;

// Typical figures for a row without its chain.
constexpr double file_bytes_for_row = 11;
constexpr double journal_bytes_for_row = 26;
constexpr double sorted_bytes_for_row = 34;
constexpr double assembly_seconds_for_row = 0.5e-6;
constexpr double assembly_seconds_for_chain_byte = 30e-9;
constexpr double empty_file_bytes = 60e3;
constexpr double file_bytes_for_sequence = 40;
constexpr double file_bytes_for_record = 8;

// A run without the computing. Seconds are the engine's estimates.
struct Rehearsal {
    double preparing_seconds = 0;
    double joining_seconds = 0;
    double comparing_seconds = 0;
    double pairs = 0;
    std::uint64_t most_cached_bytes = 0;
    std::uint64_t most_batch_bytes = 0;
    std::vector<Span> typical_batch;
};

Rehearsal rehearse(const Survey& survey, const Costs& costs, const Budget& budget) {
    Rehearsal rehearsal;
    for (const Span& span : survey.to_do.spans()) {
        rehearsal.comparing_seconds += costs.compare_seconds(span);
        rehearsal.pairs += span.size();
    }
    Scheduler scheduler(survey.to_do, costs, budget.limits, 1);
    Cache<bool> cache(budget.cache_bytes, [&](Content x) { return costs.prepared_bytes(x); });
    double rehearsed_seconds = 0;
    for (std::size_t count = 0; count < most_rehearsed_batches; ++count) {
        std::optional<Batch> batch = scheduler.next(0);
        if (!batch) break;
        const std::vector<Content> contents = contents_of(batch->spans);
        const auto held = cache.borrow(contents, batch->band);
        std::uint64_t bytes = 0;
        for (std::size_t place = 0; place < contents.size(); ++place) {
            bytes += costs.prepared_bytes(contents[place]);
            rehearsal.joining_seconds += costs.prepare_seconds(contents[place]);
            if (held[place]) continue;
            rehearsal.preparing_seconds += costs.prepare_seconds(contents[place]);
            cache.add(contents[place], std::make_shared<bool>());
        }
        cache.retire(batch->retired);
        rehearsal.most_cached_bytes = std::max(rehearsal.most_cached_bytes, cache.held_bytes());
        rehearsal.most_batch_bytes = std::max(rehearsal.most_batch_bytes, bytes);
        if (rehearsed_seconds <= rehearsal.comparing_seconds / 2) rehearsal.typical_batch = std::move(batch->spans);
        rehearsed_seconds += batch->seconds;
    }
    rehearsal.preparing_seconds *= rehearsal.comparing_seconds / rehearsed_seconds;
    rehearsal.joining_seconds *= rehearsal.comparing_seconds / rehearsed_seconds;
    return rehearsal;
}

double size_on_disk(const Source* source) {
    std::error_code gone;
    const std::uintmax_t size = source != nullptr ? std::filesystem::file_size(source->name(), gone) : 0;
    return gone ? 0 : static_cast<double>(size);
}

}  // namespace

Estimate estimate_run(const Workshop& workshop, const Survey& survey, const Stored& stored, const Allowance& allowance,
                      double reading_core_seconds) {
    const Budget& budget = workshop.budget;
    const Catalog& catalog = workshop.catalog;
    const std::uint64_t reading_bytes = peak_resident_bytes();
    Rehearsal rehearsal;
    Rates rates;
    if (!survey.to_do.empty()) {
        rehearsal = rehearse(survey, Costs(workshop.comparer, survey.layout), budget);
        rates = measure_sample(workshop, rehearsal.typical_batch);
    }
    const double computing = rehearsal.preparing_seconds * rates.preparing + rehearsal.joining_seconds * rates.joining +
                             rehearsal.comparing_seconds * rates.comparing;

    const double new_rows = rates.rows_for_pair * static_cast<double>(survey.pairs_to_do());
    const double chain_bytes = rates.chain_bytes_for_second * rehearsal.comparing_seconds;
    const double old_file_bytes = size_on_disk(stored.file.get());
    const double old_journal_bytes = size_on_disk(stored.under_way());
    const double rows = new_rows + old_journal_bytes / journal_bytes_for_row +
                        (stored.file ? static_cast<double>(stored.file->row_count()) : 0);
    const double sorted_bytes = chain_bytes + rows * sorted_bytes_for_row;
    const double assembling = rows * assembly_seconds_for_row + chain_bytes * assembly_seconds_for_chain_byte;

    Estimate estimate;
    // A single pair keeps about two threads busy.
    const double busy_threads = std::clamp<double>(2 * rehearsal.pairs, 1, allowance.threads);
    const double reading_threads = std::min<double>(allowance.threads, static_cast<double>(catalog.inputs.size()));
    estimate.core_seconds = reading_core_seconds + computing + assembling;
    estimate.seconds = reading_core_seconds / reading_threads + computing / busy_threads + assembling;

    const double description_bytes = empty_file_bytes +
                                     file_bytes_for_sequence * static_cast<double>(catalog.rows.size()) +
                                     file_bytes_for_record * static_cast<double>(catalog.records.size());
    const double results_bytes = std::max(description_bytes, old_file_bytes) + chain_bytes +
                                 (new_rows + old_journal_bytes / journal_bytes_for_row) * file_bytes_for_row;
    const auto held_sorted_bytes =
        std::min(static_cast<std::uint64_t>(sorted_bytes * 1.5), Assembly::ample_memory_bytes);
    const double scratch_file_bytes = held_sorted_bytes < Assembly::ample_memory_bytes ? 0 : sorted_bytes;
    estimate.results_bytes = static_cast<std::uint64_t>(results_bytes);
    estimate.disk_bytes = static_cast<std::uint64_t>(old_file_bytes + old_journal_bytes + results_bytes + chain_bytes +
                                                     new_rows * journal_bytes_for_row + scratch_file_bytes);

    const auto tile_bytes =
        static_cast<std::uint64_t>(rates.scratch_for_byte * static_cast<double>(rehearsal.most_batch_bytes));
    const std::uint64_t computing_bytes =
        rehearsal.most_cached_bytes + budget.lanes * std::min(tile_bytes, budget.scratch_bytes);
    const std::uint64_t assembling_bytes =
        held_sorted_bytes + std::min(held_sorted_bytes, io::ResultsWriter::memory_bytes);
    estimate.memory_bytes =
        std::min(std::max(reading_bytes, budget.fixed_bytes + std::max(computing_bytes, assembling_bytes)),
                 allowance.memory_bytes);
    return estimate;
}

}  // namespace lcsk::jobs
