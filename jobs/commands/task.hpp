// `lcsk ani`, `lcsk search` and `lcsk cluster`.
#pragma once

#include <string>

#include "jobs/exit_code.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

ExitCode task_command(const Task& task, const std::string& command_line);

}  // namespace lcsk::jobs
