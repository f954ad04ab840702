// lcsk status: says how far a finished, running or interrupted job is.
#pragma once

#include <filesystem>

#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

ExitCode status_command(const std::filesystem::path& results, bool json);

}  // namespace lcsk::jobs
