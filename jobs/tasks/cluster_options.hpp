// Reads the options of `cluster`, and works out which rows its job must store.
#pragma once

#include <filesystem>

#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

void set_job_thresholds(Task& task);

}  // namespace lcsk::jobs
