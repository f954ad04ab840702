// The files that a job names, as a collection.
#pragma once

#include "jobs/catalog/sequence_store.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/context.hpp"

namespace lcsk::jobs {

std::unique_ptr<SequenceStore> make_sequence_store(const RunContext& context);
JobInputs inputs_from_catalog(std::unique_ptr<SequenceStore> store, Catalog catalog);

}  // namespace lcsk::jobs
