// Sets up one job inside the interpreter. It is to the package what jobs/process/setup.hpp is to the commands.
#pragma once

#include <functional>
#include <stop_token>
#include <string>

#include "jobs/executor/context.hpp"

namespace lcsk::python {

// Calls `body` on the job's threads, with a budget that leaves out what the interpreter holds already.
void as_hosted_job(const jobs::Job& job, const std::string& command_line, jobs::Reporter& reporter,
                   const std::stop_token& stop, const std::function<void(const jobs::RunContext&)>& body);

// The instruction set belongs to the whole process, so work that asks for a certain one runs alone.
void with_simd(const std::string& simd, const std::function<void()>& body);

// A child of fork() has no threads, and must not think that it has. This ends oneTBB's, unless they are at work.
void end_idle_threads();

}  // namespace lcsk::python
