// Finds the threads and memory that a job may use.
#pragma once

#include <cstdint>
#include <functional>

#include "jobs/executor/resource_limits.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// Gives what the job asks for, or else what it is allowed. Its `memory` is for a whole node, and its `threads` for a
// process. Throws io::InputError where a ulimit leaves no room for the threads.
ResourceLimits resource_limits_for(const Job& job, const Neighbours& neighbours = {}, std::uint64_t callers_bytes = 0);

// Calls `body` in an arena of its own with so many threads, and lets its exceptions through.
void on_threads(unsigned count, const std::function<void()>& body);

// Hands freed memory back to the system, and returns what stays resident.
std::uint64_t settled_resident_bytes();

}  // namespace lcsk::jobs
