#include "jobs/cli/cli.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "io/input/encoding.hpp"
#include "jobs/cli/actions.hpp"
#include "jobs/cli/help.hpp"
#include "jobs/cli/usage_warnings.hpp"
#include "jobs/commands/run.hpp"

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

ExitCode run_mpi_command_line(int argc, const char* const* argv) {
    const bool names_command = argc > 1 && io::is_one_of(argv[1], "run ani search cluster index");
    Command command = find_command(names_command ? argv[1] : "run");
    const std::string invocation =
        fmt::format("mpirun lcsk-mpi {}", names_command ? argv[1] : "[run|ani|search|cluster|index]");
    command.invocation = invocation;
    if (command.name == "run") {
        command.options.push_back({"assemble", "--assemble", 0, Option::Takes::nothing, "", "Ranks",
                                   "Write the results (default); --no-assemble leaves that to lcsk run, on one node"});
    }
    Arguments arguments = parse_arguments(command, {argv + (names_command ? 2 : 1), argv + argc});
    if (arguments.help) return print_text(command_help(command));
    if (arguments.version) return print_text(version_text());
    arguments.command_line = command_line(argc, argv);
    if (command.name != "run") return command.action(arguments);

    const auto assemble = arguments.flags.extract("assemble");
    const Job job = actions::job_from(arguments, OutputIs::required);
    warn_of_usage(job);
    return run_command(job, arguments.command_line, !assemble || assemble.mapped().back() == "true");
}

}  // namespace lcsk::jobs
