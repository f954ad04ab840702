// What the main functions of lcsk and lcsk-mpi are made of.
#pragma once

#include <exception>
#include <functional>
#include <string>

#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

// Fills any of descriptors 0 to 2 that is closed. A journal would otherwise get its number, and with it the messages.
void reserve_standard_descriptors();
// Does that, and makes a closed pipe and a file-size limit show as failed writes, not end the process.
void prepare_process();

// Runs the command that the arguments name. Throws what the command throws, and io::InputError for bad usage.
ExitCode run_command_line(int argc, const char* const* argv);

// The same for lcsk-mpi, on rank 0. Without a command as its first word, it is `run`.
ExitCode run_mpi_command_line(int argc, const char* const* argv);

struct Failure {
    ExitCode code;
    std::string message;
};

Failure describe_failure(const std::exception_ptr& thrown);
void print_failure(const Failure& failure);

// Returns the exit status of `body`, after printing what it throws and checking that its standard output was written.
int run_guarded(const std::function<ExitCode()>& body);

}  // namespace lcsk::jobs
