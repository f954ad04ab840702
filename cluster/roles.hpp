// What the main thread of each rank does while the rank computes: rank 0 coordinates, and the others report to it.
//
// Workers ask for batches and send back journal entries. Rank 0 alone keeps the journal, so whichever rank dies, what
// had been finished a moment before is in one file, which any later run can take up.
#pragma once

#include <functional>

#include "cluster/world.hpp"
#include "engine/core/stop.hpp"
#include "jobs/run/job_run.hpp"

namespace lcsk::cluster {

// Runs the rank's flow graph to its end. It is called on a thread of its own.
using Compute = std::function<void(const jobs::NextBatch&, jobs::RowSink&)>;

// Both return only when all messages have been received, and then throw what the rank's own work threw.
void coordinate(World& world, jobs::JobRun& run, const Compute& compute, engine::Stop& stop);
void work(World& world, const Compute& compute, engine::Stop& stop);

}  // namespace lcsk::cluster
