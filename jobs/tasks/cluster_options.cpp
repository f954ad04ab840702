#include "jobs/tasks/cluster_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "io/input/file_names.hpp"
#include "jobs/manifest/nearest_word.hpp"
#include "jobs/messages.hpp"
#include "jobs/stored/stored_work.hpp"
#include "jobs/tasks/advice.hpp"
#include "jobs/tasks/output_options.hpp"

namespace lcsk::jobs {
namespace {

// Gives the position of the option's word among the choices. The first is the default.
std::size_t choice_of(const Task& task, const std::string& name, const std::vector<std::string>& choices) {
    if (!task.flags.contains(name)) return 0;
    const std::string word = io::lower_case(io::trimmed(last_word(task.flags, name)));
    const auto found = std::ranges::find(choices, word);
    if (found != choices.end()) return found - choices.begin();
    const std::string cause =
        fmt::format("--{} {}: not one of {}", name, io::printable(word), fmt::join(choices, ", "));
    const auto nearest = word == "upgma" && name == "method" ? "average" : nearest_word(word, choices);
    if (!nearest) throw io::InputError(cause);
    FlagValues corrected = task.flags;
    corrected[name] = {*nearest};
    refuse_with_command(cause, task.kind, corrected);
}

const ClusterPreset& preset_of(const Task& task) {
    std::vector<std::string> names;
    names.reserve(cluster_presets.size());
    for (const ClusterPreset& preset : cluster_presets) names.emplace_back(preset.name);
    return cluster_presets.at(choice_of(task, "preset", names));
}

ClusterRule rule_of(const Task& task, const ClusterPreset& preset) {
    ClusterRule rule = preset.rule;
    if (task.flags.contains("method")) {
        rule.method = static_cast<ClusterMethod>(
            choice_of(task, "method", {cluster_method_names.begin(), cluster_method_names.end()}));
    }
    if (task.flags.contains("min_ani")) rule.min_identity = task.job.min_ani;
    if (task.flags.contains("min_aligned")) rule.min_aligned = std::max(task.job.min_aligned, 0.0);
    rule.aligned_of = task.job.aligned_of;
    return rule;
}

// Viruses come as the records of one file as often as they come a file each.
bool preset_wants_records(const Task& task, const ClusterPreset& preset) {
    if (task.flags.contains("unit")) return false;
    if (preset.name == "votu") return true;
    const std::vector<InputSpec>& genomes = task.job.sequences;
    std::error_code missing;
    return preset.rule.by_total_ani && genomes.size() == 1 && task.job.sequences_from.empty() &&
           io::has_sequence_ending(genomes[0].text) && std::filesystem::is_regular_file(genomes[0].path(), missing);
}

// Gives the options of the work that an output holds. What is wrong with that output, the run will say.
std::optional<engine::RowOptions> stored_options(const std::filesystem::path& output) try {
    Reporter silent;
    const StoredWork stored = open_for_looking(OutputPaths(output), silent);
    if (stored.parts().empty()) return std::nullopt;
    return stored.parts().back()->layout().header();
} catch (const std::runtime_error&) {
    return std::nullopt;
}

// The job drops a row only where nothing can need it. Average linkage needs the identities under the threshold, single
// linkage shows genomes against representatives that they are not linked to, and other outputs show all pairs.
void set_job_thresholds(Task& task) {
    Job& job = task.job;
    const ClusterMethod method = task.rule.method;
    const engine::RowOptions links = task.rule.thresholds(job);
    bool drops_little_aligned =
        method != ClusterMethod::single && std::ranges::all_of(task.outputs, &TaskOutput::is_table);
    job.min_ani = drops_little_aligned && method != ClusterMethod::average ? links.min_ani : 0;
    job.min_aligned = links.min_aligned;

    // A higher threshold than the stored one is applied to the clusters alone, so that no stored row is lost.
    const bool keeps_stored = !job.output.empty() && !job.prune && !job.overwrite;
    if (const auto stored = keeps_stored ? stored_options(job.output) : std::nullopt) {
        job.min_ani = std::min(job.min_ani, stored->min_ani);
        if (stored->min_aligned >= 0) job.min_aligned = std::min(job.min_aligned, stored->min_aligned);
        if (stored->aligned_of == engine::AlignedOf::either) job.aligned_of = stored->aligned_of;
        drops_little_aligned = drops_little_aligned && stored->min_aligned >= 0;
    }
    const bool lowers_floor = engine::ani::aligned_floor(job) < engine::ani::aligned_floor({});
    if (!drops_little_aligned) job.min_aligned = lowers_floor ? 0 : -1;
}

}  // namespace

bool holds_results(const std::filesystem::path& path) {
    std::error_code missing;
    if (std::filesystem::is_regular_file(path, missing)) {
        std::string start(4, '\0');
        std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
        if (start == "\x89HDF") return true;
    }
    return std::filesystem::exists(OutputPaths(path).journal, missing) ||
           (is_named_as_results(path) && !std::filesystem::exists(path, missing));
}

void read_cluster_options(Task& task) {
    const ClusterPreset& preset = preset_of(task);
    task.rule = rule_of(task, preset);
    task.quality = last_word(task.flags, "quality");
    task.representatives = last_word(task.flags, "representatives");
    if (const auto tables = task.flags.find("quality"); tables != task.flags.end()) {
        task.quality_tables.assign(tables->second.begin(), tables->second.end());
    }
    task.copies_representatives = last_word(task.flags, "copy") == "true";
    if (task.copies_representatives && task.representatives.empty()) {
        throw io::InputError("--copy goes with --representatives");
    }
    if (!task.results.empty() && !task.job.output.empty()) {
        FlagValues corrected = task.flags;
        for (std::string& output : corrected["output"]) {
            if (is_named_as_results(output)) output = std::filesystem::path(output).replace_extension(".tsv");
        }
        refuse_with_command("nothing is computed from results, so there are no new ones to write", task.kind,
                            corrected);
    }
    if (preset_wants_records(task, preset)) task.job.unit = Unit::record;
    set_job_thresholds(task);
}

}  // namespace lcsk::jobs
