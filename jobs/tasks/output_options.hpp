// What an output's ending means: the form that it picks, or the warning where it promises another.
#pragma once

#include <span>

#include "jobs/manifest/settings.hpp"
#include "jobs/reporter.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// The job's other outputs, each in the form of its ending unless `format` overrides that. Refuses now whatever could
// not be written once the work is done.
std::vector<TaskOutput> choose_outputs(const Job& job, std::optional<io::ExportFormat> format = std::nullopt);

// Refuses a folder, a file in a folder that cannot be written, and two paths to one file. Skips empty paths.
void check_destinations(const std::vector<std::filesystem::path>& outputs);
void refuse_same_file(const std::filesystem::path& path, std::span<const std::filesystem::path> others);

// `content` is a format of `export`, or "results", "index", "page" or "figure".
void warn_of_ending(const std::filesystem::path& path, std::string_view content, Reporter& reporter);

// The names in --columns. Empty for the default ones.
std::vector<std::string> read_columns(const Settings& settings);

}  // namespace lcsk::jobs
