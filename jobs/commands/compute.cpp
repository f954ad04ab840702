// The commands that compute: ani, search, cluster, index, run and pair.
#include <fmt/format.h>

#include "io/base/error.hpp"
#include "jobs/commands/commands.hpp"
#include "jobs/index/update_index.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/setup.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/tasks/output_options.hpp"
#include "jobs/tasks/run_task.hpp"

namespace lcsk::jobs {
namespace {

FlagValues with_genomes(const Arguments& arguments) {
    FlagValues flags = arguments.flags;
    std::vector<std::string>& genomes = flags["sequences"];
    genomes.insert(genomes.begin(), arguments.operands.begin(), arguments.operands.end());
    return flags;
}

}  // namespace

ExitCode task_command(TaskKind kind, const Arguments& arguments) {
    using enum Watchdog::StopMessage;
    const Task task = make_task(kind, with_genomes(arguments), Printing::unless_written);
    const CommandStyle style{arguments.command_line, task.job.output.empty() ? plain : resumable};
    const ExitCode code =
        as_command(task.job, style, [&](const RunContext& context) { return exit_code_for(run_task(task, context)); });
    if (code == ExitCode::stopped && task.job.output.empty() && task.results.empty()) {
        print_note("no pairs were kept; with -o results.h5 among its outputs, a stopped job can continue");
    }
    return code;
}

ExitCode index_command(const Arguments& arguments) {
    const IndexRequest request = make_index_request(with_genomes(arguments));
    return as_command(request.job, {arguments.command_line}, [&](const RunContext& context) {
        warn_of_ending(context.job.output, "index", context.reporter);
        const IndexCounts counts = update_index(request, context);
        if (counts.unreadable == 0) return ExitCode::done;
        print_warning(fmt::format("the index lacks {}", counted(counts.unreadable, "unreadable input")));
        return ExitCode::incomplete;
    });
}

Job job_of(const Arguments& arguments, OutputIs output) {
    FlagValues flags = arguments.flags;
    std::optional<std::filesystem::path> manifest;
    if (!arguments.operands.empty()) manifest = arguments.operands.front();
    // A flag that takes several paths also takes a manifest that follows them, unless any file can be a sequence.
    const bool reads_bytes = flags.contains("alphabet") && flags["alphabet"].back() == "bytes";
    for (auto& [name, words] : flags) {
        if (manifest || reads_bytes || option_named(name).type.takes != OptionType::Takes::paths) continue;
        if (words.size() < 2 || !words.back().ends_with(".toml")) continue;
        manifest = words.back();
        words.pop_back();
    }
    return make_job(manifest, flags, output);
}

std::vector<TaskOutput> check_run(const RunContext& context) {
    context.reporter.warn_of_each(fraction_warnings(context.job.min_ani, context.job.min_aligned));
    warn_of_ending(context.job.output, "results", context.reporter);
    return choose_outputs(context.job);
}

std::uint64_t run_and_write(const RunContext& context, const std::vector<std::string>& columns,
                            const std::function<void(Results&)>& answer) {
    const std::vector<TaskOutput> outputs = check_run(context);
    if (!answer) {
        if (!outputs.empty()) context.reporter.note("the other outputs wait for `lcsk run` to write the results");
        return run_job(context, {});
    }
    return run_job(context, [&](Results& results) {
        for (const TaskOutput& output : outputs) write_output(results.rows(), output, columns, context.reporter);
        answer(results);
    });
}

ExitCode run_command(const Arguments& arguments) {
    std::function<void(Results&)> answer;
    if (Settings(arguments.flags).value_or("assemble", true)) answer = [](Results& /*results*/) {};
    return as_command(job_of(arguments, OutputIs::required), {arguments.command_line},
                      [&](const RunContext& context) { return exit_code_for(run_and_write(context, {}, answer)); });
}

ExitCode pair_command(const Arguments& arguments) {
    Console console;
    io::ExportOptions options = read_export_options(Settings(arguments.flags), console);
    options.filter = {};  // The thresholds are the job's.
    FlagValues flags = arguments.flags;
    flags.erase("output");
    const Settings settings(flags);
    Job job = read_job(settings);
    job.literal = settings.is_on("literal");
    job.sequences = {{arguments.operands[0], {}, ""}};
    job.references = {{arguments.operands[1], {}, ""}};
    if (!job.literal && std::ranges::count(arguments.operands, "") > 0) throw io::InputError("a path is empty");
    job.other_outputs = {options.output};
    job.options.chains = job.options.chains || io::needs_chains(options.format);
    io::check_export_options(options, job.options.measure);
    const CommandStyle style{.stop_message = Watchdog::StopMessage::plain, .shows_progress = false};
    return as_command(job, style, [&](const RunContext& context) {
        const auto print = [&](Results& results) { console.warn_of_each(io::export_results(results.rows(), options)); };
        return exit_code_for(run_job(context, print));
    });
}

}  // namespace lcsk::jobs
