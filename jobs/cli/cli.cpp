#include "jobs/cli/cli.hpp"

#include <cstdio>

#include "jobs/cli/actions.hpp"
#include "jobs/cli/help.hpp"
#include "jobs/cli/usage_warnings.hpp"

namespace lcsk::jobs {
namespace {

ExitCode print_text(const std::string& text) {
    std::fputs(text.c_str(), stdout);
    return ExitCode::done;
}

}  // namespace

ExitCode run_command_line(int argc, const char* const* argv) {
    if (argc < 2) {
        std::fputs(general_help().c_str(), stderr);
        return ExitCode::bad_input;
    }
    const std::string_view name = argv[1];
    if (name == "--help" || name == "-h") return print_text(general_help());
    if (name == "--version" || name == "-V" || name == "version") return print_text(version_text());

    const Command& command = find_command(name);
    Arguments arguments = parse_arguments(command, {argv + 2, argv + argc});
    if (arguments.help) return print_text(command_help(command));
    if (arguments.version) return print_text(version_text());
    arguments.command_line = command_line(argc, argv);
    return command.action(arguments);
}

std::optional<MpiRequest> parse_run_options(int argc, const char* const* argv, bool print) {
    Command command = find_command("run");
    command.invocation = "mpirun lcsk-mpi";
    command.options.push_back({"assemble", "--assemble", 0, Option::Takes::nothing, "", "Ranks",
                               "Write the results (default); --no-assemble leaves that to lcsk run, on one node"});
    Arguments arguments = parse_arguments(command, {argv + 1, argv + argc});
    if (!arguments.help && !arguments.version) {
        const auto assemble = arguments.flags.extract("assemble");
        Job job = actions::job_from(arguments, OutputIs::required);
        if (print) warn_of_usage(job);
        return MpiRequest{std::move(job), !assemble || assemble.mapped().back() == "true"};
    }
    if (print) print_text(arguments.help ? command_help(command) : version_text());
    return std::nullopt;
}

}  // namespace lcsk::jobs
