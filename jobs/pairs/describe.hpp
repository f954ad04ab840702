// From a job and its catalog to the layout that its results will have.
#pragma once

#include <string>
#include <vector>

#include "engine/measures.hpp"
#include "jobs/catalog/catalog.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/pairs/layout.hpp"

namespace lcsk::jobs {

// All that is known before any input is read. The run starts now.
io::ResultsHeader header_of(const Job& job, const std::string& command_line);

std::unique_ptr<engine::Comparer> comparer_for(const Job& job, const Catalog& catalog);

// Numbered for sharing, with the scope of the shard that `header` names.
Layout layout_of(io::ResultsHeader header, const Catalog& catalog, const engine::Comparer& comparer);

std::vector<io::RecordRow> records_of(const Catalog& catalog);

}  // namespace lcsk::jobs
