// lcsk plan: checks a job and says what running it would take. It writes nothing.
#pragma once

#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

ExitCode plan_command(const Job& job, bool json);

}  // namespace lcsk::jobs
