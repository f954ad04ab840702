#include "jobs/tasks/task.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/manifest/keys.hpp"
#include "jobs/manifest/values.hpp"
#include "jobs/messages.hpp"
#include "jobs/tasks/advice.hpp"
#include "jobs/tasks/cluster_options.hpp"
#include "jobs/tasks/output_options.hpp"

namespace lcsk::jobs {
namespace {

std::vector<std::string> words_of_option(const Task& task, std::string_view name) {
    const auto found = task.flags.find(name);
    return found == task.flags.end() ? std::vector<std::string>() : found->second;
}

bool has_any(const Task& task, std::string_view names) {
    return std::ranges::any_of(io::words_of(names), [&](std::string_view name) { return task.flags.contains(name); });
}

void refuse_fractions(const Task& task) {
    FlagValues corrected = task.flags;
    std::string cause;
    for (const std::string_view name : {"min_aligned", "min_ani"}) {
        const double number = parse_number(io::trimmed(last_word(task.flags, name))).value_or(0);
        // An aligned share of 1% is a threshold that people mean.
        if (number <= 0 || number > 1 || (number == 1 && name == "min_aligned")) continue;
        corrected[std::string(name)] = {fmt::format("{:g}", 100 * number)};
        cause = fmt::format("{0} takes a percentage, so {1:g} would mean {1:g}%", find_key(name)->flag(), number);
    }
    if (!cause.empty()) refuse_with_command(cause, task.kind, corrected);
}

void refuse_other_measures(const Task& task) {
    const std::string measure = io::lower_case(last_word(task.flags, "measure"));
    const std::string alphabet = io::lower_case(last_word(task.flags, "alphabet"));
    if ((measure.empty() || measure == "ani") && (alphabet.empty() || alphabet == "dna")) return;
    std::string command = "lcsk run";
    for (const std::string_view name : {"sequences", "references", "measure", "alphabet", "unit", "k"}) {
        if (task.flags.contains(name)) command += ' ' + find_key(name)->flag();
        for (const std::string& word : words_of_option(task, name)) command += ' ' + quoted_for_shell(word);
    }
    refuse_with_command(
        fmt::format("lcsk {} measures the ani of dna, and lcsk run has the other measures", name_of(task.kind)),
        command + " -o results.h5");
}

// Manifests and results are no genomes, and have commands of their own.
void refuse_other_files(const Task& task) {
    for (const std::string& word : words_of_option(task, "sequences")) {
        const std::string path = quoted_for_shell(word);
        if (word.ends_with(".toml")) refuse_with_command(io::printable(word) + " is a manifest", "lcsk run " + path);
        if (!holds_results(word)) continue;
        const std::string cause = io::printable(word) + " holds results, and no genomes";
        if (task.kind == TaskKind::ani) refuse_with_command(cause, "lcsk export " + path);
        if (task.kind == TaskKind::search) refuse_with_command(cause, fmt::format("lcsk export {} --best 5", path));
        FlagValues corrected = task.flags;
        corrected["sequences"] = {word};
        std::erase_if(corrected, [](const auto& flag) { return io::is_one_of(flag.first, "list sequences_from"); });
        refuse_with_command(cause + ", and is clustered by itself", task.kind, corrected);
    }
}

void check_sides(const Task& task) {
    const bool has_queries = has_any(task, "sequences list sequences_from pairs");
    const bool has_references = has_any(task, "references reference_list references_from");
    FlagValues corrected = task.flags;
    if (!has_queries && words_of_option(task, "references").size() > 1) {
        corrected["sequences"] = {corrected["references"].back()};
        corrected["references"].pop_back();
        refuse_with_command("-r takes all the paths that follow it, so the queries go first", task.kind, corrected);
    }
    if (!has_queries) {
        corrected["sequences"] = {"genomes/"};
        refuse_with_command(fmt::format("lcsk {} needs {}: files, folders, globs or an index, or --list FILE",
                                        name_of(task.kind), task.kind == TaskKind::search ? "queries" : "genomes"),
                            task.kind, corrected);
    }
    if (task.kind != TaskKind::search || has_references) return;
    corrected["references"] = {"references/"};
    if (words_of_option(task, "sequences").size() > 1) {
        corrected["references"] = {corrected["sequences"].back()};
        corrected["sequences"].pop_back();
    }
    refuse_with_command("lcsk search needs references, after -r", task.kind, corrected);
}

FlagValues job_flags_of(const Task& task) {
    FlagValues flags = task.flags;
    for (const std::string& list : words_of_option(task, "list")) flags["sequences_from"].push_back(list);
    for (const std::string& list : words_of_option(task, "reference_list")) flags["references_from"].push_back(list);
    std::erase_if(flags, [](const auto& flag) { return find_key(flag.first) == nullptr || flag.first == "output"; });
    flags["measure"] = {"ani"};
    flags.try_emplace("scores", std::vector<std::string>{"false"});
    flags.try_emplace("screen", std::vector<std::string>{"true"});
    return flags;
}

// A message about a path says where it was listed, which a command line that is in plain sight does not need.
void forget_places(Job& job) {
    for (auto* mentions : {&job.sequences, &job.references, &job.sequences_from, &job.references_from}) {
        for (InputSpec& mention : *mentions) mention.place.clear();
    }
}

std::size_t read_best(const Task& task) {
    if (!task.flags.contains("best")) return task.best;
    const std::string word = last_word(task.flags, "best");
    const std::optional<std::uint64_t> count = parse_count(io::trimmed(word));
    if (count.value_or(0) > 0) return *count;
    throw io::InputError(fmt::format("--best {}: must be a whole number, 1 or more", io::printable(word)));
}

// Only sequences against themselves as references would give a square, and `ani` does that with half the work.
void check_squares(const Task& task) {
    const auto is_square = [](const TaskOutput& output) {
        return output.has_format("phylip strict-phylip triangle newick");
    };
    if (!has_any(task, "references reference_list references_from") || std::ranges::none_of(task.outputs, is_square))
        return;
    FlagValues corrected = task.flags;
    for (const auto& [from, to] : {std::pair("references", "sequences"), std::pair("reference_list", "list"),
                                   std::pair("references_from", "list")}) {
        for (const std::string& word : words_of_option(task, from)) {
            if (std::ranges::count(corrected[to], word) == 0) corrected[to].push_back(word);
        }
        corrected.erase(from);
    }
    corrected.erase("best");
    refuse_with_command("a tree or a square of distances needs all pairs, and this compares queries with references",
                        TaskKind::ani, corrected);
}

void read_labels_option(Task& task) {
    task.labels = last_word(task.flags, "labels");
    if (task.labels.empty() || std::ranges::any_of(task.outputs, &TaskOutput::is_drawing)) return;
    FlagValues corrected = task.flags;
    corrected["output"].push_back(fmt::format("{}.html", name_of(task.kind)));
    refuse_with_command("--labels goes with a page or a figure", task.kind, corrected);
}

void check_shard(const Task& task) {
    if (!task.job.shard || !task.job.output.empty()) return;
    FlagValues corrected = task.flags;
    corrected["output"] = {fmt::format("results.shard-{}-of-{}.h5", task.job.shard->index, task.job.shard->count)};
    refuse_with_command("a shard needs a results file, for lcsk merge to join", task.kind, corrected);
}

}  // namespace

bool TaskOutput::has_format(std::string_view names) const {
    return form == Form::text && io::is_one_of(io::export_format_names.at(static_cast<std::size_t>(format)), names);
}

Task make_task(TaskKind kind, FlagValues flags, Printing printing) {
    std::erase_if(flags, [](const auto& flag) { return flag.second.empty(); });
    Task task;
    task.kind = kind;
    task.flags = std::move(flags);
    refuse_fractions(task);
    refuse_other_measures(task);
    check_sides(task);
    const std::vector<std::string> paths = words_of_option(task, "sequences");
    const bool is_alone = paths.size() == 1 && !has_any(task, "list sequences_from");
    if (kind == TaskKind::cluster && is_alone && holds_results(paths[0])) task.results = paths[0];
    if (task.results.empty()) refuse_other_files(task);

    task.job = make_job_without_inputs(job_flags_of(task));
    forget_places(task.job);
    task.job.output = read_output_options(task, printing == Printing::unless_written);
    check_squares(task);
    check_shard(task);
    const auto needs_chains = [](const TaskOutput& output) { return io::needs_chains(output.format); };
    if (std::ranges::any_of(task.outputs, needs_chains)) task.job.options.chains = true;
    read_labels_option(task);
    // A lone file gets the task's own advice. A lone genome in a folder gets that of the catalog.
    std::error_code missing;
    const std::vector<InputSpec>& genomes = task.job.sequences;
    const bool is_lone_file = genomes.size() == 1 && std::filesystem::is_regular_file(genomes[0].path(), missing);
    task.job.needs_pairs = kind != TaskKind::cluster && (!is_lone_file || task.job.shard || task.job.pair_table);
    task.best = read_best(task);
    if (kind == TaskKind::cluster) read_cluster_options(task);
    return task;
}

}  // namespace lcsk::jobs
