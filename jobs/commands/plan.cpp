#include "jobs/commands/plan.hpp"

#include <ctime>

#include "jobs/pairs/describe.hpp"
#include "jobs/plan/estimate.hpp"
#include "jobs/run/ledger.hpp"
#include "jobs/run/machine.hpp"
#include "jobs/summary.hpp"

namespace lcsk::jobs {
namespace {

double process_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

// It takes the steps of a run, and so refuses what a run would.
ExitCode plan_job(const Job& job, const Allowance& allowance, bool json) {
    const io::ResultsHeader header = header_of(job, "");
    Stored stored;
    if (!job.output.empty()) {
        const OutputPaths paths(job.output);
        check_output_folder(paths);
        stored = open_for_job(paths, header, job.overwrite);
    }

    const engine::Stop never;
    SequenceStore store(job, store_limits(allowance), never);
    const Catalog catalog = build_catalog(job, store, stored.sequence_paths());
    make_room_for_bookkeeping(catalog, allowance, store);
    const auto owned_comparer = comparer_for(job, catalog);
    const engine::Comparer& comparer = *owned_comparer;
    const Survey survey = survey_job(job, header, catalog, comparer, stored, allowance.memory_bytes);
    const Layout& layout = survey.layout;
    const Budget budget = make_budget(demand_of(layout, survey.to_do, comparer), allowance, comparer, catalog, store);
    const Estimate estimate = estimate_run({header, comparer, catalog, store, layout.order(), budget}, survey, stored,
                                           allowance, process_seconds());

    std::uint64_t symbols = 0;
    for (const CatalogRow& row : catalog.rows) symbols += row.length;
    Summary summary;
    summary.add_count("sequences", catalog.rows.size());
    summary.add_count("symbols", symbols);
    summary.add_count("pairs_total", survey.pairs_total());
    summary.add_count("pairs_done", survey.pairs_total() - survey.pairs_to_do());
    summary.add_count("pairs_to_do", survey.pairs_to_do());
    summary.add_count("threads", allowance.threads);
    summary.add_duration("estimated_time", estimate.seconds);
    summary.add_duration("estimated_core_time", estimate.core_seconds);
    summary.add_size("estimated_memory", estimate.memory_bytes);
    summary.add_size("allowed_memory", allowance.memory_bytes);
    summary.add_size("estimated_disk", estimate.disk_bytes);
    summary.add_size("estimated_results", estimate.results_bytes);
    summary.print(json);
    return ExitCode::done;
}

}  // namespace

ExitCode plan_command(const Job& job, bool json) {
    const Allowance allowance = allowance_for(job);
    return on_machine(job, allowance, [&] { return plan_job(job, allowance, json); });
}

}  // namespace lcsk::jobs
