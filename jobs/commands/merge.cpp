#include "jobs/commands/merge.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "io/error.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/run/ledger.hpp"
#include "jobs/run/machine.hpp"
#include "jobs/run/watchdog.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/changes.hpp"
#include "jobs/stored/shard_set.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

// The job that the shard is a part of, as this run of `merge` writes it.
Layout whole_job(Layout layout, const std::string& command_line) {
    io::ResultsHeader& header = layout.header();
    const io::ResultsHeader now = header_of(Job(), command_line);
    header.shard_index = 0;
    header.shard_count = 0;
    header.program_version = now.program_version;
    header.command_line = now.command_line;
    header.directory = now.directory;
    header.started = now.started;
    layout.set_scope(layout.all_pairs());
    return layout;
}

ExitCode merge(const MergeOptions& options, const std::string& command_line, const Allowance& allowance,
               const engine::Stop& stop) {
    const engine::Stopwatch run_time;
    const std::vector<fs::path> shards = check_shard_set(options.shards, options.output);
    auto first = std::make_unique<FileSource>(shards.front());
    const Layout layout = whole_job(first->layout(), command_line);
    const std::vector<io::RecordRow> records = first->records();
    first.reset();

    const OutputPaths paths(options.output);
    check_output_folder(paths);
    const io::OutputLock lock(paths.lock, paths.results);
    if (const Stored stored = open_for_job(paths, layout.header(), options.overwrite);
        !options.prune && !options.overwrite) {
        refuse_losses(stored, layout);
    }

    // One shard is open at a time, however many there are.
    Assembly assembly(layout, paths.folder, sorting_bytes(allowance), stop);
    ContentPairs covered;
    for (const fs::path& path : shards) {
        FileSource shard(path);
        shard.check();
        if (!job_difference(shard.layout(), layout).empty()) {
            throw io::WorkError(fmt::format("{} changed during the merge", path.string()));
        }
        covered.add(shard.finished().renumbered(shard.layout().numbers_in(layout)));
        assembly.add(shard);
    }
    if (const std::uint64_t missing = layout.count(layout.scope().without(covered)); missing > 0) {
        throw io::InputError(
            fmt::format("the shards lack {} of the job: they were cut differently, by other versions of "
                        "lcsk or with another `algorithm`. Run them all again with one command",
                        counted(missing, "pair")));
    }
    lock.confirm();
    assembly.write(paths.results, records, run_time);
    ::unlink(paths.journal.c_str());
    if (!options.quiet) {
        note(fmt::format("wrote {}: {} from {}", options.output.string(), counted(layout.header().pairs_total, "pair"),
                         counted(shards.size(), "shard")));
    }
    return verdict_on(layout);
}

}  // namespace

ExitCode merge_command(const MergeOptions& options, const std::string& command_line) {
    Watchdog watchdog(std::nullopt, Watchdog::Voice::resumable);
    const Job defaults;
    const Allowance allowance = allowance_for(defaults);
    try {
        return on_machine(defaults, allowance,
                          [&] { return merge(options, command_line, allowance, watchdog.stop()); });
    } catch (const engine::Stopped&) {
        return watchdog.announce();
    }
}

}  // namespace lcsk::jobs
