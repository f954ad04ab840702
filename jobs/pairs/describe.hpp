// Leads from a job and its collection to the layout that its results will have.
#pragma once

#include <string>
#include <vector>

#include "engine/measures.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/pairs/job_layout.hpp"

namespace lcsk::jobs {

// The header holds all that is known before any input is read. The run starts now.
io::ResultsHeader header_of(const Job& job, const std::string& command_line);

std::unique_ptr<engine::Comparer> comparer_for(const Job& job, const Collection& collection);

// The layout is numbered for sharing, and has the scope of the shard that `header` names.
JobLayout layout_of(io::ResultsHeader header, const Collection& collection, PairSet pairs,
                    const engine::Comparer& comparer);

}  // namespace lcsk::jobs
