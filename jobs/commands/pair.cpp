#include "jobs/commands/pair.hpp"

#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/run/graph.hpp"
#include "jobs/run/ledger.hpp"
#include "jobs/run/machine.hpp"
#include "jobs/run/watchdog.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {
namespace {

// Takes the journal's place: rows go straight to be sorted.
class Collector final : public Listener {
public:
    Collector(const Layout& layout, Assembly& assembly, bool quiet)
        : layout_(layout), assembly_(assembly), quiet_(quiet) {}

    void record(const io::Entry& entry) override {
        for (io::ByteReader rows(entry.rows); !rows.at_end();) assembly_.add(io::read_row(rows));
    }

    void note_rearranged(Content x, Content y) override {
        if (!quiet_) hint_at_rearrangement(layout_, x, y);
    }

private:
    const Layout& layout_;
    Assembly& assembly_;
    bool quiet_;
};

ExitCode compare_and_print(const Job& job, const io::ExportOptions& options, const Allowance& allowance,
                           engine::Stop& stop) {
    SequenceStore store(job, store_limits(allowance), stop);
    const Catalog catalog = build_catalog(job, store);
    const auto owned_comparer = comparer_for(job, catalog);
    const engine::Comparer& comparer = *owned_comparer;
    const Survey survey = survey_job(job, header_of(job, ""), catalog, comparer, Stored(), allowance.memory_bytes);
    const Layout& layout = survey.layout;
    const Budget budget = make_budget(demand_of(layout, survey.to_do, comparer), allowance, comparer, catalog, store);

    AssembledResults results(
        layout, survey.pairs_total(), [&] { return records_of(catalog); }, Assembly::least_memory_bytes);
    Collector collector(layout, results.assembly(), job.quiet);
    compute_alone({layout.header(), comparer, catalog, store, layout.order(), budget}, layout, survey.to_do, collector,
                  stop);
    for (const std::string& warning : io::export_results(results, options)) warn(warning);
    return verdict_on(layout);
}

}  // namespace

ExitCode pair_command(Job job, const io::ExportOptions& options) {
    io::check_export_options(options, job.options.measure);
    if (io::needs_chains(options.format)) job.options.chains = true;
    Watchdog watchdog(job.time_limit_seconds, Watchdog::Voice::plain);
    const Allowance allowance = allowance_for(job);
    try {
        return on_machine(job, allowance, [&] { return compare_and_print(job, options, allowance, watchdog.stop()); });
    } catch (const engine::Stopped&) {
        return watchdog.announce();
    }
}

}  // namespace lcsk::jobs
