// lcsk-mpi: `lcsk run`, spread over ranks. Each step here is taken by all of them.
#include <fmt/core.h>

#include "cluster/launch.hpp"
#include "cluster/roles.hpp"
#include "cluster/shared_catalog.hpp"
#include "cluster/together.hpp"
#include "cluster/wire.hpp"
#include "jobs/cli/cli.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/run/ledger.hpp"
#include "jobs/run/machine.hpp"
#include "jobs/run/watchdog.hpp"

namespace lcsk::cluster {
namespace {

using jobs::ExitCode;

ExitCode run_ranks(World& world, const jobs::Job& job, const std::string& command_line, engine::Stop& stop) {
    jobs::Allowance allowance;
    together(world, [&] { allowance = jobs::allowance_for(job, world.neighbours()); });
    jobs::Machine machine(job, allowance);
    std::optional<jobs::Ledger> ledger;
    together(world, [&] {
        if (world.is_root()) machine.run([&] { ledger.emplace(job, command_line, stop); });
    });

    jobs::SequenceStore store(job, jobs::store_limits(allowance), stop);
    jobs::Catalog catalog;
    const jobs::StoredPaths stored_paths = ledger ? ledger->stored_paths() : jobs::StoredPaths();
    machine.run([&] { catalog = build_shared_catalog(world, job, store, stored_paths); });
    const auto owned_comparer = jobs::comparer_for(job, catalog);
    const engine::Comparer& comparer = *owned_comparer;

    const jobs::Survey* survey = nullptr;
    std::string briefing_bytes;
    together(world, [&] {
        if (!world.is_root()) return;
        jobs::make_room_for_bookkeeping(catalog, allowance, store);
        survey = &ledger->survey(catalog, comparer, allowance);
        briefing_bytes = encode_briefing({survey->layout.order(), demand_of(survey->layout, survey->to_do, comparer)});
    });
    world.broadcast(briefing_bytes);
    const Briefing briefing = decode_briefing(briefing_bytes);

    jobs::Budget budget;
    together(world, [&] { budget = jobs::make_budget(briefing.demand, allowance, comparer, catalog, store); });
    const jobs::BatchLimits limits{world.minimum(budget.limits.batch_bytes), world.minimum(budget.limits.band_bytes)};
    std::optional<jobs::Scheduler> scheduler;
    together(world, [&] {
        if (!world.is_root()) return;
        scheduler.emplace(survey->to_do, jobs::Costs(comparer, survey->layout), limits, world.size());
        ledger->begin(
            fmt::format("{} of {}", jobs::counted(world.size(), "rank"), jobs::counted(allowance.threads, "thread")));
    });

    const io::ResultsHeader header = jobs::header_of(job, command_line);
    const jobs::Workshop workshop{header, comparer, catalog, store, briefing.row_of_content, budget};
    const Compute compute = [&](const jobs::BatchSource& source, jobs::Listener& listener) {
        machine.run([&] { jobs::compute(workshop, source, listener, stop); });
    };
    together(world, [&] {
        world.is_root() ? coordinate(world, *scheduler, *ledger, compute, stop) : work(world, compute, stop);
    });

    store.keep_at_most(0);
    ExitCode code = ExitCode::done;
    together(world, [&] {
        if (world.is_root()) machine.run([&] { code = ledger->finish(allowance); });
    });
    return code;
}

ExitCode run(World& world, std::uint64_t launched, int argc, const char* const* argv) {
    std::optional<jobs::Watchdog> watchdog;
    try {
        std::optional<jobs::Job> job;
        together(world, [&] { job = jobs::parse_run_options(argc, argv, world.is_root()); });
        if (!job) return ExitCode::done;
        using Voice = jobs::Watchdog::Voice;
        watchdog.emplace(job->time_limit_seconds, world.is_root() ? Voice::resumable : Voice::silent);
        check_launch(world, *job, launched);
        return run_ranks(world, *job, jobs::command_line(argc, argv), watchdog->stop());
    } catch (const Abandoned& abandoned) {
        return abandoned.code == ExitCode::stopped ? watchdog->announce() : abandoned.code;
    }
}

}  // namespace
}  // namespace lcsk::cluster

// A failure outside the steps that ranks take together leaves the others waiting, so it must end them all.
int main(int argc, char** argv) {
    lcsk::jobs::prepare_process();
    const std::uint64_t launched = lcsk::cluster::processes_launched();
    lcsk::cluster::World world(argc, argv);
    try {
        return static_cast<int>(lcsk::cluster::run(world, launched, argc, argv));
    } catch (...) {
        const lcsk::jobs::Failure failure = lcsk::jobs::describe_failure(std::current_exception());
        lcsk::jobs::print_failure(failure);
        lcsk::cluster::World::abort(static_cast<int>(failure.code));
    }
}
