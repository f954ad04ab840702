#include "jobs/commands/index.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <tbb/parallel_for.h>

#include <cstdio>

#include "io/base/error.hpp"
#include "io/export/text_output.hpp"
#include "io/index/index_writer.hpp"
#include "io/input/encoding.hpp"
#include "jobs/index/index_table.hpp"
#include "jobs/index/update_index.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/setup.hpp"
#include "jobs/summary.hpp"

namespace lcsk::jobs {
namespace {

io::IndexReader open_index(const std::filesystem::path& path) {
    return {path, io::printable(path.native())};
}

std::string describe_damaged_head(const io::IndexReader& index) {
    return index.name() +
           " is damaged in one of the two copies of its head. The other serves, and `lcsk index` repairs it";
}

}  // namespace

ExitCode index_command(const IndexRequest& request, const std::string& command_line) {
    return as_command(request.job, {command_line}, [&](const RunContext& context) {
        const IndexCounts counts = update_index(request, context);
        if (counts.unreadable == 0) return ExitCode::done;
        print_warning(fmt::format("the index lacks {}", counted(counts.unreadable, "unreadable input")));
        return ExitCode::incomplete;
    });
}

bool is_or_becomes_index(const std::filesystem::path& path) {
    return io::is_index(OutputPaths(path).has_results() ? path : io::unfinished_index_path(path));
}

ExitCode index_status_command(const std::filesystem::path& path, bool json) {
    const std::optional<std::string> holder = io::OutputLock::holder(io::index_lock_path(path));
    const bool exists = OutputPaths(path).has_results();
    const io::IndexReader index = open_index(exists ? path : io::unfinished_index_path(path));
    if (index.has_damaged_head() && !holder) print_warning(describe_damaged_head(index));
    const std::size_t pending = index.pending_entries().size();
    const bool unfinished = !exists || pending > 0;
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
    return ExitCode::done;
}

void check_index_export(const std::filesystem::path& path, const io::ExportOptions& options) {
    const bool is_csv = options.format == io::ExportFormat::csv;
    if ((!is_csv && options.format != io::ExportFormat::tsv) || !options.value.empty() ||
        options.filter != io::RowFilter()) {
        throw io::InputError(
            fmt::format("{0} is an index, which has no pairs and is listed as tsv or csv; `lcsk ani {0}` "
                        "compares its genomes",
                        io::printable(path.native())));
    }
}

ExitCode index_export_command(const std::filesystem::path& path, const io::ExportOptions& options) {
    check_index_export(path, options);
    const bool is_csv = options.format == io::ExportFormat::csv;
    const Table table = index_table(open_index(path), options.columns);
    io::write_text(options.output, [&](io::TextOutput& output) { (is_csv ? write_csv : write_tsv)(table, output); });
    return ExitCode::done;
}

ExitCode index_verify_command(const std::filesystem::path& path) {
    constexpr std::size_t max_faults_shown = 20;
    const io::IndexReader index = open_index(path);
    std::vector<std::string> faults(index.entries().size());
    tbb::parallel_for(std::size_t{0}, faults.size(), [&](std::size_t position) {
        try {
            index.check(index.entries()[position]);
        } catch (const io::WorkError& damage) {
            faults[position] = damage.what();
        }
    });
    std::erase(faults, "");
    if (const std::size_t count = faults.size(); count > max_faults_shown) {
        faults.resize(max_faults_shown);
        faults.push_back(fmt::format("and {} more", count - max_faults_shown));
    }
    if (index.has_damaged_head()) faults.push_back(describe_damaged_head(index));
    if (!faults.empty()) throw io::WorkError(fmt::format("{}", fmt::join(faults, "\n")));
    std::fputs(fmt::format("{}: ok; sequences: {}\n", path.string(), index.entries().size()).c_str(), stdout);
    return ExitCode::done;
}

}  // namespace lcsk::jobs
