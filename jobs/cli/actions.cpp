#include "jobs/cli/actions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdio>

#include "io/base/error.hpp"
#include "io/index/index_reader.hpp"
#include "io/input/encoding.hpp"
#include "jobs/cli/help.hpp"
#include "jobs/cli/usage_warnings.hpp"
#include "jobs/commands/export.hpp"
#include "jobs/commands/index.hpp"
#include "jobs/commands/merge.hpp"
#include "jobs/commands/pair.hpp"
#include "jobs/commands/plan.hpp"
#include "jobs/commands/report.hpp"
#include "jobs/commands/run.hpp"
#include "jobs/commands/status.hpp"
#include "jobs/commands/verify.hpp"
#include "jobs/manifest/keys.hpp"
#include "jobs/manifest/nearest_word.hpp"
#include "jobs/manifest/values.hpp"

namespace lcsk::jobs::actions {
namespace {

namespace fs = std::filesystem;

std::string word(const Arguments& arguments, std::string_view name, std::string_view otherwise = "") {
    const auto found = arguments.flags.find(name);
    return found == arguments.flags.end() ? std::string(otherwise) : found->second.back();
}

bool is_on(const Arguments& arguments, std::string_view name) {
    return word(arguments, name) == "true";
}

FlagValues job_flags(const Arguments& arguments) {
    FlagValues flags = arguments.flags;
    std::erase_if(flags, [](const auto& flag) { return find_key(flag.first) == nullptr; });
    return flags;
}

// Gives the file of -o for a command that writes text, which must not replace what the command reads.
fs::path text_output(const Arguments& arguments) {
    fs::path output = word(arguments, "text_output");
    for (const std::string& operand : arguments.operands) {
        std::error_code missing;
        if (fs::equivalent(output, operand, missing) && fs::is_regular_file(output)) {
            throw io::InputError(fmt::format("-o {} would replace the file that is being read", output.string()));
        }
    }
    return output;
}

io::ExportFormat export_format(const std::string& name) {
    const std::vector<std::string> formats(io::export_format_names.begin(), io::export_format_names.end());
    const auto found = std::find(formats.begin(), formats.end(), name);
    if (found != formats.end()) return static_cast<io::ExportFormat>(found - formats.begin());
    const auto nearest = nearest_word(name, formats);
    throw io::InputError(fmt::format("--format {}: not one of {}{}", name, fmt::join(formats, ", "),
                                     nearest ? fmt::format("; did you mean {}?", *nearest) : ""));
}

io::ExportOptions text_options(const Arguments& arguments, const WarningSink& warn = print_warning) {
    io::ExportOptions options{.format = export_format(word(arguments, "format", "tsv")),
                              .columns = column_names(arguments),
                              .value = word(arguments, "value"),
                              .output = text_output(arguments)};
    warn_of_export_ending(options, warn);
    return options;
}

double threshold(const Arguments& arguments, std::string_view name, double highest) {
    if (!arguments.flags.contains(name)) return 0;
    const std::optional<double> number = parse_number(word(arguments, name));
    if (number && *number <= highest) return *number;
    throw io::InputError(fmt::format("{} {}: not a {} from 0 to {}", find_key(name)->flag(), word(arguments, name),
                                     highest > 1 ? "percentage" : "fraction", highest));
}

io::RowFilter row_filter(const Arguments& arguments, const WarningSink& warn) {
    io::RowFilter filter{.min_similarity = threshold(arguments, "min_similarity", 1),
                         .min_ani = threshold(arguments, "min_ani", 100),
                         .min_aligned = threshold(arguments, "min_aligned", 100)};
    const std::string side = word(arguments, "aligned_of", "either");
    if (side != "either" && side != "both")
        throw io::InputError(fmt::format("--aligned-of {}: not either or both", side));
    if (side == "both") filter.aligned_of = engine::AlignedOf::both;
    if (arguments.flags.contains("best")) {
        filter.best = parse_count(word(arguments, "best")).value_or(0);
        if (filter.best == 0)
            throw io::InputError(fmt::format("--best {}: not a count of 1 or more", word(arguments, "best")));
    }
    warn_of_fractions(filter.min_ani, filter.min_aligned, warn);
    return filter;
}

}  // namespace

std::vector<std::string> column_names(const Arguments& arguments) {
    if (!arguments.flags.contains("columns")) return {};
    std::vector<std::string> names(1);
    for (const char character : word(arguments, "columns")) {
        if (character == ',') names.emplace_back();
        if (character != ',' && character != ' ') names.back() += character;
    }
    return names;
}

io::ExportOptions export_options(const Arguments& arguments, const WarningSink& warn) {
    io::ExportOptions options = text_options(arguments, warn);
    options.filter = row_filter(arguments, warn);
    return options;
}

Job job_from(const Arguments& arguments, OutputIs output) {
    FlagValues flags = job_flags(arguments);
    std::optional<fs::path> manifest;
    if (!arguments.operands.empty()) manifest = arguments.operands.front();
    // A flag that takes several paths also takes a manifest that follows them.
    for (auto& [name, words] : flags) {
        if (manifest || words.size() < 2 || !words.back().ends_with(".toml")) continue;
        if (word(arguments, "alphabet") == "bytes") continue;  // There, any file can be a sequence.
        manifest = words.back();
        words.pop_back();
    }
    return make_job(manifest, flags, output);
}

ExitCode run(const Arguments& arguments) {
    const Job job = job_from(arguments, OutputIs::required);
    warn_of_usage(job);
    return run_command(job, arguments.command_line);
}

ExitCode pair(const Arguments& arguments) {
    const io::ExportOptions options = text_options(arguments);
    const auto& operands = arguments.operands;
    return pair_command(make_pair_job(operands[0], operands[1], is_on(arguments, "literal"), job_flags(arguments)),
                        options);
}

ExitCode plan(const Arguments& arguments) {
    const Job job = job_from(arguments, OutputIs::optional);
    warn_of_usage(job);
    return plan_command(job, is_on(arguments, "json"));
}

ExitCode status(const Arguments& arguments) {
    const fs::path path = arguments.operands.front();
    return (is_or_becomes_index(path) ? index_status_command : status_command)(path, is_on(arguments, "json"));
}

ExitCode export_text(const Arguments& arguments) {
    const fs::path path = arguments.operands.front();
    return (io::is_index(path) ? index_export_command : export_command)(path, export_options(arguments, print_warning));
}

ExitCode report(const Arguments& arguments) {
    const fs::path output = text_output(arguments);
    if (output.empty()) throw io::InputError("lcsk report needs a name for the page: add -o report.html");
    ReportRequest request{.results = arguments.operands.front(), .output = output, .labels = word(arguments, "labels")};
    std::error_code missing;
    if (fs::equivalent(output, request.labels, missing)) {
        throw io::InputError(fmt::format("-o {} would replace the table of labels", output.string()));
    }
    if (io::lower_case(output.extension().string()) == ".svg") request.form = io::ReportForm::svg;
    if (request.form == io::ReportForm::html) warn_of_page_ending(output);
    if (arguments.flags.contains("min_ani")) request.min_ani = threshold(arguments, "min_ani", 100);
    if (arguments.flags.contains("min_aligned")) request.min_aligned = threshold(arguments, "min_aligned", 100);
    warn_of_fractions(request.min_ani.value_or(0), request.min_aligned.value_or(0));
    return report_command(request);
}

ExitCode verify(const Arguments& arguments) {
    if (io::is_index(arguments.operands.front())) return index_verify_command(arguments.operands.front());
    return verify_command(arguments.operands.front(), is_on(arguments, "file_only"));
}

ExitCode merge(const Arguments& arguments) {
    const MergeOptions options{.output = word(arguments, "output"),
                               .shards = {arguments.operands.begin(), arguments.operands.end()},
                               .prune = is_on(arguments, "prune"),
                               .overwrite = is_on(arguments, "overwrite"),
                               .quiet = is_on(arguments, "quiet")};
    if (options.output.empty()) throw io::InputError("lcsk merge needs a name for the results: add -o results.h5");
    warn_of_results_ending(options.output);
    return merge_command(options, arguments.command_line);
}

ExitCode help(const Arguments& arguments) {
    std::string text = general_help();
    if (!arguments.operands.empty()) text = command_help(find_command(arguments.operands.front()));
    if (is_on(arguments, "man")) text = man_page();
    if (is_on(arguments, "bash_completion")) text = bash_completion();
    std::fputs(text.c_str(), stdout);
    return ExitCode::done;
}

}  // namespace lcsk::jobs::actions
