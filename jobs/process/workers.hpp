// The processes of a job: how they were launched, and what those other than worker 0 do.
#pragma once

#include <cstdint>
#include <optional>

#include "jobs/process/setup.hpp"

namespace lcsk::jobs {

struct Launch {
    Executor* executor = &thread_executor();
    Neighbours neighbours = {};
    bool is_mpi = false;
    std::uint64_t processes = 1;  // As mpirun or srun says.
};

// That of this process, as the first call finds it. lcsk-mpi makes that call before MPI starts, which may change the
// environment, and fills in the rest.
Launch& launch(bool is_mpi = false);

// Sends the job to the other workers. Warns of a launch that wastes cores, or runs one job several times.
void start_workers(const RunContext& context);

// A worker other than 0, whose first step is the one of start_workers. Signals stop it without a word.
class WorkerProcess {
public:
    explicit WorkerProcess(unsigned number) : number_(number) {}

    engine::Stop& stop() { return watchdog_.stop(); }
    void take_step(std::string_view name, std::string_view setup, Channel& channel);

private:
    unsigned number_;
    Watchdog watchdog_{std::nullopt, Watchdog::StopMessage::silent};
    Job job_;
    Reporter silent_;
    std::optional<RunContext> context_;
    std::optional<ProcessSettings> settings_;
    std::optional<Worker> worker_;
};

}  // namespace lcsk::jobs
