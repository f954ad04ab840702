// The commands that print a few figures: plan and status.
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "engine/measures.hpp"
#include "io/index/index_writer.hpp"
#include "io/input/encoding.hpp"
#include "io/report/json.hpp"
#include "jobs/commands/commands.hpp"
#include "jobs/messages.hpp"
#include "jobs/plan/estimate.hpp"
#include "jobs/process/setup.hpp"

namespace lcsk::jobs {
namespace {

// Named figures, as aligned lines for people or one JSON object for scripts. Keys are as JSON has them.
class Summary {
public:
    void add_text(std::string_view key, std::string_view text) { add(key, "", text, io::json::string(text)); }
    void add_count(std::string_view key, std::uint64_t count) {
        add(key, "", with_commas(count), std::to_string(count));
    }
    void add_size(std::string_view key, std::uint64_t bytes) {
        add(key, "_bytes", size_text(bytes), std::to_string(bytes));
    }
    void add_duration(std::string_view key, double seconds) {
        add(key, "_seconds", duration_text(seconds), fmt::format("{:.3f}", seconds));
    }

    void print(bool json) const {
        std::string text;
        for (const auto& [label, shown] : lines_) text += fmt::format("{:{}} {}\n", label, label_width_, shown);
        if (json) text = json_ + "}\n";
        std::fwrite(text.data(), 1, text.size(), stdout);
    }

private:
    void add(std::string_view key, std::string_view unit, std::string_view shown, std::string_view json) {
        lines_.emplace_back(io::replaced(std::string(key), "_", " ") + ':', shown);
        label_width_ = std::max(label_width_, key.size() + 1);
        json_ += fmt::format("{}\"{}{}\": {}", json_.empty() ? "{" : ", ", key, unit, json);
    }

    std::vector<std::pair<std::string, std::string>> lines_;
    std::size_t label_width_ = 0;
    std::string json_;
};

// Takes the steps of a run, and so refuses what a run would.
ExitCode plan_job(const RunContext& context, bool json) {
    check_run(context);
    Store store(context, Store::Access::read_only);
    JobInputs inputs = read(context, store);
    const Plan plan = make_plan(context, *inputs.collection, std::move(inputs.pairs), store);
    const Estimate estimate = estimate_run(plan, store.earlier());

    const ResourceLimits& resources = context.resources;
    const Collection& collection = plan.collection;
    std::uint64_t symbols = 0;
    for (std::uint32_t row = 0; row < collection.size(); ++row) symbols += collection.length(row);
    Summary summary;
    summary.add_count("sequences", collection.size());
    summary.add_count("symbols", symbols);
    summary.add_count("pairs_total", plan.pairs_total());
    summary.add_count("pairs_done", plan.pairs_total() - plan.pairs_to_do());
    summary.add_count("pairs_to_do", plan.pairs_to_do());
    if (context.job.screen) summary.add_count("pairs_past_screen", estimate.pairs_to_compare);
    summary.add_count("threads", resources.threads);
    summary.add_duration("estimated_time", estimate.seconds);
    summary.add_duration("estimated_core_time", estimate.core_seconds);
    summary.add_size("estimated_memory", estimate.memory_bytes);
    summary.add_size("allowed_memory", resources.memory_bytes);
    summary.add_size("estimated_disk", estimate.disk_bytes);
    summary.add_size("estimated_results", estimate.results_bytes);
    summary.print(json);
    return ExitCode::done;
}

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

void print_job_status(const std::filesystem::path& results, bool json) {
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
}

// `file` is the index at `path`, or the unfinished one that will become it.
void print_index_status(const std::filesystem::path& path, const std::filesystem::path& file, bool json) {
    const std::optional<std::string> holder = io::OutputLock::holder(io::index_lock_path(path));
    const io::IndexReader index(file, io::printable(file.native()));
    if (index.has_damaged_head() && !holder) print_warning(describe_damaged_head(index));
    const std::size_t pending = index.pending_entries().size();
    const bool unfinished = file != path || pending > 0;
    std::uint64_t bases = 0;
    std::uint64_t records = 0;
    for (const io::IndexEntry& entry : index.entries()) {
        bases += entry.length;
        records += entry.record_count;
    }

    Summary summary;
    summary.add_text("state", holder ? "running" : (unfinished ? "interrupted" : "finished"));
    summary.add_text("format", "lcsk-index");
    summary.add_count("format_version", index.head().version);
    summary.add_text("unit", index.unit());
    summary.add_count("sequences", index.entries().size());
    summary.add_count("records", records);
    summary.add_count("bases", bases);
    summary.add_size("size", index.file_bytes());
    if (unfinished) summary.add_count("sequences_pending", pending);
    if (holder) summary.add_text("held_by", *holder);
    summary.print(json);
    if (unfinished && !holder && !json) fmt::print("\nRun the same `lcsk index` again to add what is pending.\n");
}

}  // namespace

ExitCode plan_command(const Arguments& arguments) {
    const bool json = Settings(arguments.flags).is_on("json");
    return as_command(job_of(arguments, OutputIs::optional), {.stop_message = std::nullopt},
                      [&](const RunContext& context) { return plan_job(context, json); });
}

ExitCode status_command(const Arguments& arguments) {
    const bool json = Settings(arguments.flags).is_on("json");
    const std::filesystem::path path = arguments.operands.front();
    const std::filesystem::path file = OutputPaths(path).has_results() ? path : io::unfinished_index_path(path);
    io::is_index(file) ? print_index_status(path, file, json) : print_job_status(path, json);
    return ExitCode::done;
}

}  // namespace lcsk::jobs
