// lcsk verify: checks a results file, and its chains against the sequences they came from.
#pragma once

#include <filesystem>

#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

// Throws io::WorkError, which names the inputs that have changed or else the first pair that fails.
ExitCode verify_command(const std::filesystem::path& results, bool file_only);

}  // namespace lcsk::jobs
