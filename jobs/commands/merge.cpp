// lcsk merge: joins the shards of one job into the file that a single run would have written.
#include <fmt/format.h>

#include "io/base/error.hpp"
#include "jobs/catalog/output_guard.hpp"
#include "jobs/commands/commands.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/process/setup.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/changes.hpp"
#include "jobs/stored/shard_set.hpp"
#include "jobs/stored/stand_ins.hpp"
#include "jobs/stored/store.hpp"
#include "jobs/tasks/output_options.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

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
    layout.set_scope(layout.pair_map().all_pairs());
    header.pairs_total = layout.pair_count();
    return layout;
}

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
    PairRanges uncovered = layout.scope().without(covered);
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
    context.reporter.note(fmt::format("wrote {}: {} from {}", job.output.string(),
                                      counted(layout.header().pairs_total, "pair"), counted(shards.size(), "shard")));
    return exit_code_for(count_pairs_of_bad_inputs(layout));
}

}  // namespace

ExitCode merge_command(const Arguments& arguments) {
    const Settings settings(arguments.flags);
    Job job = read_job(settings);
    job.output = settings.path("output");
    if (job.output.empty()) throw io::InputError("lcsk merge needs a name for the results: add -o results.h5");
    const std::vector<fs::path> shards(arguments.operands.begin(), arguments.operands.end());
    return as_command(job, {arguments.command_line}, [&](const RunContext& context) { return merge(shards, context); });
}

}  // namespace lcsk::jobs
