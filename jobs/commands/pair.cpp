#include "jobs/commands/pair.hpp"

#include "jobs/process/setup.hpp"

namespace lcsk::jobs {

ExitCode pair_command(Job job, const io::ExportOptions& options) {
    io::check_export_options(options, job.options.measure);
    if (io::needs_chains(options.format)) job.options.chains = true;
    const CommandStyle style{.stop_message = Watchdog::StopMessage::plain, .shows_progress = false};
    return as_command(job, style, [&](const RunContext& context) {
        JobRun run(context);
        run.prepare();
        run.compute();
        run.finish();
        for (const std::string& warning : io::export_results(run.results(), options)) print_warning(warning);
        return exit_code_for(run.layout());
    });
}

}  // namespace lcsk::jobs
