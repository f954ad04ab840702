#include "jobs/commands/run.hpp"

#include "jobs/process/setup.hpp"
#include "jobs/run/steps.hpp"

namespace lcsk::jobs {

ExitCode run_command(const Job& job, const std::string& command_line, bool assembles) {
    std::function<void(Results&)> answer;
    if (assembles) answer = [](Results& /*results*/) {};
    return as_command(job, {command_line},
                      [&](const RunContext& context) { return exit_code_for(run_job(context, answer)); });
}

}  // namespace lcsk::jobs
