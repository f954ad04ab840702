#include "jobs/commands/run.hpp"

#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/run/graph.hpp"
#include "jobs/run/ledger.hpp"
#include "jobs/run/machine.hpp"
#include "jobs/run/watchdog.hpp"

namespace lcsk::jobs {
namespace {

ExitCode run_job(const Job& job, const std::string& command_line, const Allowance& allowance, engine::Stop& stop) {
    Ledger ledger(job, command_line, stop);

    SequenceStore store(job, store_limits(allowance), stop);
    const Catalog catalog = build_catalog(job, store, ledger.stored_paths());
    make_room_for_bookkeeping(catalog, allowance, store);
    const auto owned_comparer = comparer_for(job, catalog);
    const engine::Comparer& comparer = *owned_comparer;

    const Survey& survey = ledger.survey(catalog, comparer, allowance);
    const Layout& layout = survey.layout;
    const Budget budget = make_budget(demand_of(layout, survey.to_do, comparer), allowance, comparer, catalog, store);

    ledger.begin(counted(allowance.threads, "thread"));
    compute_alone({layout.header(), comparer, catalog, store, layout.order(), budget}, layout, survey.to_do, ledger,
                  stop);
    store.keep_at_most(0);
    return ledger.finish(allowance);
}

}  // namespace

ExitCode run_command(const Job& job, const std::string& command_line) {
    Watchdog watchdog(job.time_limit_seconds, Watchdog::Voice::resumable);
    const Allowance allowance = allowance_for(job);
    try {
        return on_machine(job, allowance, [&] { return run_job(job, command_line, allowance, watchdog.stop()); });
    } catch (const engine::Stopped&) {
        return watchdog.announce();
    }
}

}  // namespace lcsk::jobs
