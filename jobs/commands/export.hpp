// lcsk export: prints results, or the finished part of them, as text.
#pragma once

#include <filesystem>

#include "io/export/export.hpp"
#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

ExitCode export_command(const std::filesystem::path& results, const io::ExportOptions& options);

}  // namespace lcsk::jobs
