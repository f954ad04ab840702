// Builds a job's catalog on every rank, with each input read by only one of them.
#pragma once

#include "cluster/world.hpp"
#include "jobs/catalog/sequence_store.hpp"

namespace lcsk::cluster {

// Every rank calls it, in its arena. Throws AgreedFailure.
jobs::Catalog build_shared_catalog(World& world, const jobs::Job& job, jobs::SequenceStore& store,
                                   const jobs::StoredPaths& stored_paths_of_root, jobs::ScanCache* cache_of_root);

}  // namespace lcsk::cluster
