// lcsk run: computes a job into its results file, reusing whatever earlier runs of it finished.
#pragma once

#include <string>

#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// Without `assembles` the rows stay in the journal, for a later run to write the results from.
ExitCode run_command(const Job& job, const std::string& command_line, bool assembles = true);

}  // namespace lcsk::jobs
