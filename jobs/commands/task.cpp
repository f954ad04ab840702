#include "jobs/commands/task.hpp"

#include "jobs/process/setup.hpp"
#include "jobs/tasks/run_task.hpp"

namespace lcsk::jobs {

ExitCode task_command(const Task& task, const std::string& command_line) {
    using enum Watchdog::StopMessage;
    const CommandStyle style{command_line, task.job.output.empty() ? plain : resumable};
    return as_command(task.job, style,
                      [&](const RunContext& context) { return exit_code_for(run_task(task, context)); });
}

}  // namespace lcsk::jobs
