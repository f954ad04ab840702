#include "jobs/commands/pair.hpp"

#include "jobs/process/setup.hpp"
#include "jobs/run/steps.hpp"

namespace lcsk::jobs {

ExitCode pair_command(Job job, const io::ExportOptions& options) {
    io::check_export_options(options, job.options.measure);
    if (io::needs_chains(options.format)) job.options.chains = true;
    const CommandStyle style{.stop_message = Watchdog::StopMessage::plain, .shows_progress = false};
    return as_command(job, style, [&](const RunContext& context) {
        return exit_code_for(run_job(context, [&](Results& results) {
            for (const std::string& warning : io::export_results(results.rows(), options)) print_warning(warning);
        }));
    });
}

}  // namespace lcsk::jobs
