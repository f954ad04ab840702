#include "jobs/commands/run.hpp"

#include "jobs/process/setup.hpp"

namespace lcsk::jobs {

ExitCode run_command(const Job& job, const std::string& command_line) {
    return as_command(job, {command_line}, [](const RunContext& context) {
        JobRun run(context);
        run.prepare();
        run.compute();
        run.finish();
        return exit_code_for(run.layout());
    });
}

}  // namespace lcsk::jobs
