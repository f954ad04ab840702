// Sets the process up for a job: its threads, its memory and its instruction set.
#pragma once

#include <cstdint>
#include <functional>

#include "jobs/catalog/sequence_store.hpp"
#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/run/allowance.hpp"

namespace lcsk::jobs {

// What the job asks for, or else what it is allowed. Its `memory` is for a whole node, and its `threads` for a process.
Allowance allowance_for(const Job& job, const Neighbours& neighbours = {});

// Calls `body` in an arena of that many threads.
ExitCode on_machine(const Job& job, const Allowance& allowance, const std::function<ExitCode()>& body);

StoreLimits store_limits(const Allowance& allowance);

// Hands freed memory back to the system, and returns what stays resident.
std::uint64_t settled_resident_bytes();

}  // namespace lcsk::jobs
