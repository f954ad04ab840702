// lcsk report: writes results, or the finished part of them, as one HTML page.
#pragma once

#include <filesystem>

#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

ExitCode report_command(const std::filesystem::path& results, const std::filesystem::path& page);

}  // namespace lcsk::jobs
