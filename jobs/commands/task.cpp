#include "jobs/commands/task.hpp"

#include "jobs/process/setup.hpp"
#include "jobs/tasks/run_task.hpp"

namespace lcsk::jobs {

ExitCode task_command(const Task& task, const std::string& command_line) {
    using enum Watchdog::StopMessage;
    const CommandStyle style{command_line, task.job.output.empty() ? plain : resumable};
    const ExitCode code =
        as_command(task.job, style, [&](const RunContext& context) { return exit_code_for(run_task(task, context)); });
    if (code == ExitCode::stopped && task.job.output.empty() && task.results.empty()) {
        print_note("no pairs were kept; with -o results.h5 among its outputs, a stopped job can continue");
    }
    return code;
}

}  // namespace lcsk::jobs
