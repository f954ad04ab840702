// What the main functions of lcsk and lcsk-mpi are made of.
#pragma once

#include <exception>
#include <functional>
#include <optional>
#include <string>

#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// Makes a closed pipe and a file-size limit show as failed writes, where they would end the process.
void prepare_process();

// Runs the command that the arguments name. Throws what the command throws, and io::InputError for bad usage.
ExitCode run_command_line(int argc, const char* const* argv);

struct MpiRequest {
    Job job;
    bool assembles = true;  // Otherwise the rows stay in the journal, for `lcsk run` to write the results from.
};

// Gives the job that lcsk-mpi's arguments describe, as after `lcsk run`. There is none after --help or --version,
// which are answered only with `print`.
std::optional<MpiRequest> parse_run_options(int argc, const char* const* argv, bool print);

// Quotes the arguments so that a shell would take them as they were.
std::string command_line(int argc, const char* const* argv);

struct Failure {
    ExitCode code;
    std::string message;
};

Failure describe_failure(const std::exception_ptr& thrown);
void print_failure(const Failure& failure);

// Returns the exit status of `body`, after printing what it throws and checking that its standard output was written.
int run_guarded(const std::function<ExitCode()>& body);

}  // namespace lcsk::jobs
