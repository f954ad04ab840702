#include "jobs/commands/plan.hpp"

#include "jobs/plan/estimate.hpp"
#include "jobs/process/setup.hpp"
#include "jobs/summary.hpp"

namespace lcsk::jobs {
namespace {

// It takes the steps of a run, and so refuses what a run would.
ExitCode plan_job(const RunContext& context, bool json) {
    Store store(context, Store::Access::read_only);
    JobInputs inputs = read(context, store);
    const Plan plan = make_plan(context, *inputs.collection, std::move(inputs.pairs), store);
    const Estimate estimate = estimate_run(plan, store.earlier());

    const ResourceLimits& resources = context.resources;
    const Collection& collection = plan.collection;
    std::uint64_t symbols = 0;
    for (std::uint32_t row = 0; row < collection.size(); ++row) symbols += collection.length(row);
    Summary summary;
    summary.add_count("sequences", collection.size());
    summary.add_count("symbols", symbols);
    summary.add_count("pairs_total", plan.pairs_total());
    summary.add_count("pairs_done", plan.pairs_total() - plan.pairs_to_do());
    summary.add_count("pairs_to_do", plan.pairs_to_do());
    if (context.job.screen) summary.add_count("pairs_past_screen", estimate.pairs_to_compare);
    summary.add_count("threads", resources.threads);
    summary.add_duration("estimated_time", estimate.seconds);
    summary.add_duration("estimated_core_time", estimate.core_seconds);
    summary.add_size("estimated_memory", estimate.memory_bytes);
    summary.add_size("allowed_memory", resources.memory_bytes);
    summary.add_size("estimated_disk", estimate.disk_bytes);
    summary.add_size("estimated_results", estimate.results_bytes);
    summary.print(json);
    return ExitCode::done;
}

}  // namespace

ExitCode plan_command(const Job& job, bool json) {
    return as_command(job, {.stop_message = std::nullopt},
                      [&](const RunContext& context) { return plan_job(context, json); });
}

}  // namespace lcsk::jobs
