// The commands that run a job: ani, search, cluster, index, run, pair, and merge, which joins the shards of one.
#include <fmt/format.h>

#include "io/base/error.hpp"
#include "jobs/catalog/output_guard.hpp"
#include "jobs/commands/commands.hpp"
#include "jobs/index/index.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/process/setup.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/screen/screening.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/changes.hpp"
#include "jobs/stored/shard_set.hpp"
#include "jobs/stored/stand_ins.hpp"
#include "jobs/stored/store.hpp"
#include "jobs/tasks/run_task.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

FlagValues with_genomes(const Arguments& arguments) {
    FlagValues flags = arguments.flags;
    std::vector<std::string>& genomes = flags["sequences"];
    genomes.insert(genomes.begin(), arguments.operands.begin(), arguments.operands.end());
    return flags;
}

// The job that the shard is a part of, as this run of `merge` writes it.
JobLayout whole_job(JobLayout layout, const std::string& command_line) {
    io::ResultsHeader& header = layout.header();
    const io::ResultsHeader now = header_of(Job(), command_line);
    header.shard_index = 0;
    header.shard_count = 0;
    header.refresh = false;
    header.program_version = now.program_version;
    header.command_line = now.command_line;
    header.directory = now.directory;
    header.started = now.started;
    layout.postpone({});
    layout.set_covered(layout.pair_map().all_pairs());
    header.pairs_total = layout.pair_count();
    return layout;
}

// Writes the file that a single run would have.
ExitCode merge(const std::vector<fs::path>& given, const RunContext& context) {
    const Job& job = context.job;
    warn_of_ending(job.output, "results", context.reporter);
    const std::vector<fs::path> shards = check_shard_set(given, job.output, context.reporter);
    auto first = std::make_unique<StoredFile>(shards.front());
    JobLayout layout = whole_job(first->layout(), context.command_line);
    const std::vector<io::RecordRow> records = first->records();
    first.reset();
    refuse_replacing_inputs({job.output}, {}, layout.overview());

    const OutputPaths paths(job.output);
    check_output_folder(paths);
    const io::OutputLock lock(paths.lock, paths.results);
    if (const StoredWork stored = open_for_job(paths, layout.header(), job.overwrite, context.reporter);
        !job.prune && !job.overwrite) {
        refuse_losses(stored, layout);
    }

    // One shard is open at a time, however many there are.
    Assembly assembly(layout, paths.folder, sorting_bytes(context.resources), context.stop);
    PairRanges covered;
    for (const fs::path& path : shards) {
        StoredFile shard(path);
        shard.check();
        if (!job_difference(shard.layout(), layout).empty()) {
            throw io::WorkError(fmt::format("{} changed during the merge", path.string()));
        }
        covered.add(shard.finished().renumbered(shard.layout().ids().ids_in(layout.ids())));
        assembly.add(shard);
        layout.header().oldest_method = std::min(layout.header().oldest_method, shard.layout().header().oldest_method);
    }
    PairRanges uncovered = layout.covered().without(covered);
    postpone_pairs_of_stand_ins(layout, uncovered);
    assembly.add_postponed();
    if (const std::uint64_t missing = layout.pair_map().count(uncovered); missing > 0) {
        throw io::InputError(
            fmt::format("the shards lack {} of the job: they were cut differently, by other versions of "
                        "lcsk or with another `algorithm`. Run them all again with one command",
                        counted(missing, "pair")));
    }
    assembly.write(lock, records, context.run_time);
    lock.remove(paths.journal);
    // Shards that did not all end in one folder have left their screen.
    std::error_code absent;
    for (const fs::path& path : shards) fs::remove_all(screen_folder(path), absent);
    context.reporter.note(fmt::format("wrote {}: {} from {}", job.output.string(),
                                      counted(layout.header().pairs_total, "pair"), counted(shards.size(), "shard")));
    return exit_code_for(count_pairs_of_bad_inputs(layout));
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
        const std::uint64_t unreadable = update_index(request, context);
        if (unreadable == 0) return ExitCode::done;
        print_warning(fmt::format("the index lacks {}", counted(unreadable, "unreadable input")));
        return ExitCode::incomplete;
    });
}

Job job_of(const Arguments& arguments, OutputIs output) {
    FlagValues flags = arguments.flags;
    std::optional<fs::path> manifest;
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
    if (!answer && !outputs.empty()) context.reporter.note("the other outputs wait for `lcsk run` to write them");
    if (!answer) return run_job(context, {});
    return run_job(context, [&](Results& results, Collection& collection) {
        for (const TaskOutput& output : outputs) {
            if (output.is_drawing()) {
                write_drawing(context, &collection, results.rows(), output);
                continue;
            }
            const io::ExportOptions options{output.format, output.is_table() ? columns : std::vector<std::string>(), "",
                                            output.path};
            context.reporter.warn_of_each(io::export_results(results.rows(), options));
        }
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
        return exit_code_for(run_job(context, [&](Results& results, Collection& /*collection*/) {
            console.warn_of_each(io::export_results(results.rows(), options));
        }));
    });
}

ExitCode merge_command(const Arguments& arguments) {
    const Settings settings(arguments.flags);
    Job job = read_job(settings);
    job.output = settings.path("output");
    if (job.output.empty()) throw io::InputError("lcsk merge needs a name for the results: add -o results.h5");
    const std::vector<fs::path> shards(arguments.operands.begin(), arguments.operands.end());
    return as_command(job, {arguments.command_line}, [&](const RunContext& context) { return merge(shards, context); });
}

}  // namespace lcsk::jobs
