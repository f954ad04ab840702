// Makes or changes an index. Like a JobRun, it prints nothing and changes nothing that belongs to the process.
#pragma once

#include "jobs/index/index_changes.hpp"
#include "jobs/index/index_request.hpp"
#include "jobs/run/job_run.hpp"

namespace lcsk::jobs {

// The work is done in the caller's arena (on_threads). Throws io::InputError, io::WorkError or engine::Stopped, and the
// index then holds what it did before. Of a long reading, the same request later repeats only the rest.
IndexCounts update_index(const IndexRequest& request, const RunContext& context);

}  // namespace lcsk::jobs
