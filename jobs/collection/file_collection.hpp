// The files that a job names, as a collection.
#pragma once

#include "jobs/catalog/sequence_store.hpp"
#include "jobs/collection/collection.hpp"

namespace lcsk::jobs {

// `read` fills the store and returns the catalog, as build_catalog does. `stop` must outlive the collection.
JobInputs inputs_from_files(const Job& job, std::uint64_t memory_bytes, const engine::Stop& stop,
                            const std::function<Catalog(SequenceStore&)>& read);

}  // namespace lcsk::jobs
