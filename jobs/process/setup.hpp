// Sets up the whole process for one job. Only a program's commands use this folder; a library caller needs none of it.
#pragma once

#include <tbb/global_control.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "jobs/executor/context.hpp"
#include "jobs/exit_code.hpp"
#include "jobs/process/console.hpp"
#include "jobs/process/watchdog.hpp"

namespace lcsk::jobs {

// Chooses the instruction set, bounds the allocator, and lets oneTBB start more threads than there are cores.
class ProcessSettings {
public:
    ProcessSettings(const Job& job, const ResourceLimits& resources);

private:
    tbb::global_control thread_limit_;
};

struct CommandStyle {
    std::string command_line = {};
    // Without a message, signals and time_limit are left alone.
    std::optional<Watchdog::StopMessage> stop_message = Watchdog::StopMessage::resumable;
    bool shows_progress = true;
};

// Calls `body` on the job's threads, with the process set up, a console to report to, and signals turned into a stop.
ExitCode as_command(const Job& job, const CommandStyle& style, const std::function<ExitCode(const RunContext&)>& body);

// `done`, or else `incomplete` with a warning that counts the pairs without a result.
ExitCode exit_code_for(std::uint64_t pairs_without_result);

// How the processes of the job were started.
struct Launch {
    Executor* executor = &thread_executor();
    Neighbours neighbours = {};
    bool is_mpi = false;
    std::uint64_t processes = 1;  // As mpirun or srun says.
};

// That of this process, as the first call finds it. lcsk-mpi makes that call before MPI starts, which may change the
// environment, and fills in the rest.
Launch& launch(bool is_mpi = false);

// A worker other than 0, whose first step brings it the job. Signals stop it without a word.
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
