// Checks that lcsk-mpi was started in a way that can use the job's nodes and cores.
#pragma once

#include <cstdint>

#include "cluster/world.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::cluster {

// How many processes the launcher says that it started, or 1. To be asked before MPI starts, which may change it.
std::uint64_t processes_launched();

// Every rank must call it. It warns of ranks that are cut off from each other or bound to too few cores, and throws
// AgreedFailure where the MPI library allows no threads.
void check_launch(World& world, const jobs::Job& job, std::uint64_t launched);

}  // namespace lcsk::cluster
