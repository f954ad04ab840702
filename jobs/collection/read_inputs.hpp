// The first step of a job: every input is read once, by whichever worker is free, and every worker gets the collection.
#pragma once

#include "jobs/catalog/listing.hpp"
#include "jobs/catalog/scan.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/context.hpp"

namespace lcsk::jobs {

class ScanCache;

// Under keep_going, fills in the scans of unreadable inputs that an earlier run could read.
using RecallUnreadable = std::function<void(std::span<const Input>, std::span<Scan>)>;

// Throws one io::InputError that names every bad input. `cache` may be null, and must outlive the collection.
JobInputs read_inputs(const RunContext& context, const StoredPaths& stored_paths, ScanCache* cache,
                      const RecallUnreadable& recall);

// The collection that read_inputs left on another worker. It has no sketches from the reading.
Collection& collection_of(Worker& worker);

}  // namespace lcsk::jobs
