// Reads the options of `cluster`, and works out which rows its job must store.
#pragma once

#include <filesystem>

#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// Whether it is a results file, or the name of one whose job is under way.
bool holds_results(const std::filesystem::path& path);

// The task has its job and outputs. The job's thresholds become those of the rule, and the job gets its own.
void read_cluster_options(Task& task);

}  // namespace lcsk::jobs
