// lcsk report: writes results, or the finished part of them, as one HTML page or as its heat map.
#pragma once

#include <filesystem>
#include <optional>

#include "io/report/report.hpp"
#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

struct ReportRequest {
    std::filesystem::path results;
    std::filesystem::path output;
    io::ReportForm form = io::ReportForm::html;
    std::filesystem::path labels = {};
    // These are the thresholds of the clusters. They default to those of a species, or the results' own if higher.
    std::optional<double> min_ani = std::nullopt;
    std::optional<double> min_aligned = std::nullopt;
};

ExitCode report_command(const ReportRequest& request);

}  // namespace lcsk::jobs
