// lcsk pair: compares two files and prints the result, with no results file in between.
#pragma once

#include "io/export/export.hpp"
#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// `job` comes from make_pair_job. Chains are turned on where the format needs them.
ExitCode pair_command(Job job, const io::ExportOptions& options);

}  // namespace lcsk::jobs
