// Makes or changes an index.
#pragma once

#include "jobs/executor/context.hpp"
#include "jobs/index/index_changes.hpp"
#include "jobs/index/index_request.hpp"

namespace lcsk::jobs {

// The work is done in the caller's arena (on_threads). Throws io::InputError, io::WorkError or engine::Stopped, and the
// index then holds what it did before. Of a long reading, the same request later repeats only the rest.
IndexCounts update_index(const IndexRequest& request, const RunContext& context);

}  // namespace lcsk::jobs
