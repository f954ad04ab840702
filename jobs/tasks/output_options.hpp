// Reads what a task is to write: the form of each -o from its ending, and --format, --columns and --value.
#pragma once

#include <filesystem>

#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

bool is_named_as_results(const std::filesystem::path& path);

// Fills in the task's outputs, columns and value, and returns the results file among the outputs, if there is one.
// It refuses now whatever could not be written once the work is done.
std::filesystem::path read_output_options(Task& task, bool prints);

}  // namespace lcsk::jobs
