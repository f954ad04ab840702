// The options of `lcsk ani`, `search`, `cluster` and `index`, checked, with no input opened yet; and what an output's
// ending means to any command.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/export/export.hpp"
#include "jobs/clustering/rule.hpp"
#include "jobs/index/index.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/reporter.hpp"

namespace lcsk::jobs {

enum class TaskKind : std::uint8_t { ani, search, cluster };

constexpr std::string_view name_of(TaskKind kind) {
    if (kind == TaskKind::ani) return "ani";
    return kind == TaskKind::search ? "search" : "cluster";
}

// Any output but the results file, which is the job's.
struct TaskOutput {
    enum class Form : std::uint8_t { text, page, figure };

    std::filesystem::path path;  // "-" stands for standard output.
    Form form = Form::text;
    io::ExportFormat format = io::ExportFormat::tsv;  // Of text. tsv and csv hold the task's own table.

    bool is_drawing() const { return form != Form::text; }
    bool is_table() const { return has_format("tsv csv"); }
    bool holds_matrix() const { return has_format("matrix triangle"); }
    bool holds_distances() const { return has_format("phylip strict-phylip newick"); }
    bool shows_value() const { return holds_matrix() || holds_distances(); }
    bool lists_pairs() const { return has_format("skani fastani chains paf"); }
    bool has_format(std::string_view names) const;
};

struct Task {
    TaskKind kind = TaskKind::ani;
    Job job;

    std::vector<TaskOutput> outputs;
    std::vector<std::string> columns;  // Empty for the task's default ones.
    std::string value;                 // The column of a matrix, tree or PHYLIP file. Empty for the default.
    std::filesystem::path labels;

    std::size_t best = 5;  // `search` lists so many hits of each query.

    // For `cluster`. Where `results` is set, that file is clustered and the job has no inputs.
    ClusterRule rule;
    std::filesystem::path results;
    std::vector<std::filesystem::path> quality_tables;
    std::filesystem::path representatives;
    bool copies_representatives = false;  // --copy, in place of links.
};

// Whether text that no output takes goes to standard output, as it does for a command.
enum class Printing : std::uint8_t { none, unless_written };

// `flags` has the genomes under "sequences". Both throw io::InputError.
Task make_task(TaskKind kind, const FlagValues& flags, Printing printing = Printing::none);
IndexRequest make_index_request(const FlagValues& flags);

// The job's other outputs, each in the form of its ending unless `format` overrides that. Refuses now whatever could
// not be written once the work is done.
std::vector<TaskOutput> choose_outputs(const Job& job, std::optional<io::ExportFormat> format = std::nullopt);

// Refuses a folder, a file in a folder that cannot be written, and two paths to one file. Skips empty paths.
void check_destinations(const std::vector<std::filesystem::path>& outputs);

// `content` is a format of `export`, or "results", "index", "page" or "figure".
void warn_of_ending(const std::filesystem::path& path, std::string_view content, Reporter& reporter);

// The names in --columns. Empty for the default ones.
std::vector<std::string> read_columns(const Settings& settings);

}  // namespace lcsk::jobs
