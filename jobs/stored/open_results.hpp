// Opens the results of a job whether or not it has finished.
#pragma once

#include <filesystem>
#include <memory>

#include "io/results/source.hpp"
#include "jobs/reporter.hpp"

namespace lcsk::jobs {

// Opens the file at `path` or, where a journal lies beside it, the finished part of the job that the journal describes.
// Warns of any damage in the journal, and leaves that part out.
std::unique_ptr<io::ResultsSource> open_results(const std::filesystem::path& path, Reporter& reporter);

}  // namespace lcsk::jobs
