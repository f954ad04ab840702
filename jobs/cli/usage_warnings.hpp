// Warnings about arguments that are valid, but seldom what was meant. The command still does as it was told.
#pragma once

#include <filesystem>
#include <functional>

#include "io/export/export.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/process/console.hpp"

namespace lcsk::jobs {

using WarningSink = std::function<void(std::string_view)>;

// A fraction given for a percentage, and an output that is not named like a results file.
void warn_of_usage(const Job& job, const WarningSink& warn = print_warning);
void warn_of_fractions(double min_ani, double min_aligned, const WarningSink& warn = print_warning);

// Each warns where the file's ending promises another format than it will get.
void warn_of_results_ending(const std::filesystem::path& results, const WarningSink& warn = print_warning);
void warn_of_export_ending(const io::ExportOptions& options, const WarningSink& warn = print_warning);
void warn_of_index_ending(const std::filesystem::path& index, const WarningSink& warn = print_warning);
void warn_of_page_ending(const std::filesystem::path& page);

}  // namespace lcsk::jobs
