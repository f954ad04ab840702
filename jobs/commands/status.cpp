#include "jobs/commands/status.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "engine/measures.hpp"
#include "io/base/lock.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/console.hpp"
#include "jobs/stored/stored_work.hpp"
#include "jobs/summary.hpp"

namespace lcsk::jobs {
namespace {

void describe_job(const JobLayout& layout, Summary& summary) {
    const io::ResultsHeader& header = layout.header();
    summary.add_count("sequences", layout.sequences().size());
    if (layout.unreadable_count() > 0) summary.add_count("pairs_without_result", layout.unreadable_count());
    summary.add_text("measure", engine::name_of(header.measure));
    summary.add_count("k", header.k);
    if (header.shard_count > 0) summary.add_text("shard", fmt::format("{}/{}", header.shard_index, header.shard_count));
    summary.add_text("started", header.started);
    if (!header.finished.empty()) summary.add_text("ended", header.finished);
    summary.add_text("directory", header.directory);
    summary.add_text("command", header.command_line);
}

}  // namespace

ExitCode status_command(const std::filesystem::path& results, bool json) {
    const OutputPaths paths(results);
    const std::optional<std::string> holder = io::OutputLock::holder(paths.lock);
    Console console;
    StoredWork stored = open_for_looking(paths, console);
    std::error_code absent;
    const bool has_begun = stored.journal || holder || std::filesystem::exists(paths.lock, absent);
    // Opening it throws the reason.
    if (!stored.file && !has_begun) stored.file = std::make_unique<StoredFile>(results);
    if (stored.file) stored.file->check();

    // A run that is still reading its inputs has not described its job yet.
    const StoredPart* job = stored.under_way();
    if (job == nullptr) job = stored.file.get();
    const bool unfinished = job == nullptr || job != stored.file.get();
    const std::uint64_t total = job != nullptr ? job->layout().header().pairs_total : 0;
    std::uint64_t done = job != nullptr ? job->layout().header().pairs_done : 0;
    if (stored.under_way() != nullptr) done = stored.pairs_done();

    Summary summary;
    const bool is_computed = stored.under_way() != nullptr && done == total;
    const std::string_view idle_state = is_computed ? "unassembled" : "interrupted";
    summary.add_text("state", holder ? "running" : (unfinished ? idle_state : "finished"));
    summary.add_count("pairs_total", total);
    summary.add_count("pairs_done", done);
    if (!unfinished) summary.add_count("rows", stored.file->row_count());
    if (holder) summary.add_text("held_by", *holder);
    if (stored.journal && stored.journal->condition().damaged_bytes > 0) {
        summary.add_count("damaged_journal_bytes", stored.journal->condition().damaged_bytes);
    }
    if (job != nullptr) describe_job(job->layout(), summary);
    summary.print(json);
    if (is_computed && !holder && !json) {
        fmt::print("\nAll pairs are done. Run the job with `lcsk run` to write its results file.\n");
    } else if (unfinished && !json) {
        fmt::print("\nThe results are partial{}.{}\n",
                   total > 0 ? fmt::format(": {}% of the pairs are done", 100 * done / total) : "",
                   holder ? "" : " Run the same command again to continue.");
    }
    return ExitCode::done;
}

}  // namespace lcsk::jobs
