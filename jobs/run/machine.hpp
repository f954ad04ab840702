// Sets the process up for a job: its threads, its memory and its instruction set.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "jobs/catalog/sequence_store.hpp"
#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/run/allowance.hpp"

namespace lcsk::jobs {

// What the job asks for, or else what it is allowed. Its `memory` is for a whole node, and its `threads` for a process.
// Throws io::InputError where a ulimit leaves no room for the threads.
Allowance allowance_for(const Job& job, const Neighbours& neighbours = {});

class Machine {
public:
    Machine(const Job& job, const Allowance& allowance);
    ~Machine();

    // Calls `body` in an arena of the allowed threads, and lets its exceptions through.
    void run(const std::function<void()>& body);

private:
    struct Threads;
    std::unique_ptr<Threads> threads_;
};

// For a command that needs the machine only once.
ExitCode on_machine(const Job& job, const Allowance& allowance, const std::function<ExitCode()>& body);

StoreLimits store_limits(const Allowance& allowance);

// Hands freed memory back to the system, and returns what stays resident.
std::uint64_t settled_resident_bytes();

}  // namespace lcsk::jobs
