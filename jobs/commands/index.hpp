// `lcsk index`, and what `status`, `export` and `verify` do with an index.
#pragma once

#include <filesystem>
#include <string>

#include "io/export/export.hpp"
#include "jobs/exit_code.hpp"
#include "jobs/index/index_request.hpp"

namespace lcsk::jobs {

ExitCode index_command(const IndexRequest& request, const std::string& command_line);

// It also holds of a new index that is not finished yet.
bool is_or_becomes_index(const std::filesystem::path& path);

ExitCode index_status_command(const std::filesystem::path& path, bool json);
void check_index_export(const std::filesystem::path& path, const io::ExportOptions& options);
ExitCode index_export_command(const std::filesystem::path& path, const io::ExportOptions& options);
ExitCode index_verify_command(const std::filesystem::path& path);

}  // namespace lcsk::jobs
