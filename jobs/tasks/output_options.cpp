#include "jobs/tasks/output_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "io/input/input_file.hpp"
#include "jobs/manifest/nearest_word.hpp"
#include "jobs/stored/store.hpp"
#include "jobs/tasks/advice.hpp"
#include "jobs/tasks/columns.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;
using Form = TaskOutput::Form;

struct Ending {
    std::string_view spellings;  // The first is the usual one.
    Form form;
    std::string_view format;
    std::string_view mistaken_for;  // Who gave one of these endings is best served by this form.
};

constexpr std::array endings{
    Ending{".tsv .tab", Form::text, "tsv", ""},
    Ending{".csv", Form::text, "csv", ".xlsx .xls .ods"},
    Ending{".html .htm", Form::page, "tsv", ""},
    Ending{".svg", Form::figure, "tsv", ".png .pdf .jpg .jpeg .eps .tif .tiff"},
    Ending{".nwk .newick", Form::text, "newick", ".tree .tre .treefile .nex"},
    Ending{".phy .phylip", Form::text, "phylip", ".dist"},
};

std::string ending_of(const fs::path& path) {
    return io::lower_case(path.extension().string());
}

bool is_standard_stream(const fs::path& path) {
    return path == "-" || path == "/dev/null" || path == "/dev/stdout" || io::is_descriptor_path(path.native());
}

const Ending* find_ending(const fs::path& path) {
    if (is_standard_stream(path)) return endings.data();
    const auto* found = std::ranges::find_if(
        endings, [&](const Ending& ending) { return io::is_one_of(ending_of(path), ending.spellings); });
    return found == endings.end() ? nullptr : found;
}

fs::path with_known_ending(fs::path path, TaskKind kind) {
    if (io::is_one_of(ending_of(path), ".gz .bz2 .xz .zst .zip")) path.replace_extension();
    if (!path.has_filename()) path /= name_of(kind);
    const auto* near = std::ranges::find_if(
        endings, [&](const Ending& ending) { return io::is_one_of(ending_of(path), ending.mistaken_for); });
    if (near != endings.end()) path.replace_extension(io::words_of(near->spellings)[0]);
    if (io::is_one_of(ending_of(path), ".txt .out")) path.replace_extension();
    return find_ending(path) != nullptr || is_named_as_results(path) ? path : path += ".tsv";
}

[[noreturn]] void refuse_ending(const Task& task, const std::string& word) {
    FlagValues corrected = task.flags;
    if (ending_of(word) == ".paf" && corrected["output"].size() == 1) {
        corrected["format"] = {"paf"};
    } else {
        for (std::string& output : corrected["output"]) output = with_known_ending(output, task.kind);
    }
    refuse_with_command(fmt::format("-o {}: the ending picks the form, and is one of .tsv, .csv, .html, .svg, .nwk, "
                                    ".phy and .h5; any other needs --format",
                                    io::printable(word)),
                        task.kind, corrected);
}

io::ExportFormat format_named(const Task& task, std::string_view name) {
    const std::vector<std::string> formats(io::export_format_names.begin(), io::export_format_names.end());
    const auto found = std::ranges::find(formats, name);
    if (found != formats.end()) return static_cast<io::ExportFormat>(found - formats.begin());
    const std::string cause = fmt::format("--format {}: not one of {}", io::printable(name), fmt::join(formats, ", "));
    FlagValues corrected = task.flags;
    if (io::is_one_of(name, "html svg h5 nwk phy") && !corrected.contains("output")) {
        corrected.erase("format");
        corrected["output"] = {fmt::format("{}.{}", name_of(task.kind), name)};
    } else if (const auto nearest = nearest_word(name, formats)) {
        corrected["format"] = {*nearest};
    } else {
        throw io::InputError(cause);
    }
    refuse_with_command(cause, task.kind, corrected);
}

// --format overrides the ending, but leaves a page or a figure alone where another output can take the text.
void apply_format(Task& task, bool prints) {
    const io::ExportFormat format = format_named(task, last_word(task.flags, "format"));
    if (task.outputs.empty() && prints) task.outputs.push_back({"-"});
    const bool any_text = std::ranges::count(task.outputs, Form::text, &TaskOutput::form) > 0;
    for (TaskOutput& output : task.outputs) {
        if (output.form == Form::text || !any_text) output = {output.path, Form::text, format};
    }
}

void read_columns(Task& task) {
    if (!task.flags.contains("columns")) return;
    for (const std::string& list : task.flags.at("columns")) {
        const std::string names = io::replaced(list, ",", " ");
        for (const std::string_view name : io::words_of(names)) task.columns.emplace_back(name);
    }
    if (task.columns.empty()) task.columns.emplace_back();
    const std::vector<std::string> possible = possible_columns(task.kind);
    for (const std::string& name : task.columns) {
        if (std::ranges::count(possible, name) > 0) continue;
        const std::string cause = fmt::format("lcsk {} has no column '{}'; its columns are {}", name_of(task.kind),
                                              io::printable(name), fmt::join(possible, ", "));
        const auto nearest = nearest_word(name, possible);
        if (!nearest) throw io::InputError(cause);
        std::vector<std::string> better = task.columns;
        std::ranges::replace(better, name, *nearest);
        FlagValues corrected = task.flags;
        corrected["columns"] = {fmt::format("{}", fmt::join(better, ","))};
        refuse_with_command(cause, task.kind, corrected);
    }
}

// Each of the two options must have an output that it applies to.
void check_columns_and_value(const Task& task) {
    if (task.outputs.empty()) return;
    if (!task.columns.empty() && std::ranges::none_of(task.outputs, &TaskOutput::is_table)) {
        throw io::InputError("--columns goes with a table: standard output, or an -o that ends in .tsv or .csv");
    }
    const auto shows_value = [](const TaskOutput& output) { return output.holds_matrix() || output.holds_distances(); };
    if (!task.value.empty() && std::ranges::none_of(task.outputs, shows_value)) {
        throw io::InputError("--value goes with a tree, distances, or --format matrix or triangle");
    }
    io::choose_value(task.value, Measure::ani);
}

void check_destination(const Task& task, const fs::path& path) {
    if (is_standard_stream(path)) return;
    std::error_code missing;
    if (fs::is_directory(path, missing)) {
        throw io::InputError(fmt::format("-o {} is a folder, and must name a file", io::printable(path.native())));
    }
    if (!fs::exists(path, missing)) return check_output_folder(OutputPaths(path));
    for (const auto& [name, words] : task.flags) {
        if (!io::is_one_of(name,
                           "sequences references list reference_list sequences_from references_from pairs "
                           "quality labels")) {
            continue;
        }
        const auto is_same = [&](const std::string& word) { return fs::equivalent(word, path, missing); };
        if (std::ranges::none_of(words, is_same)) continue;
        throw io::InputError(
            fmt::format("-o {} would replace a file that is being read", io::printable(path.native())));
    }
}

}  // namespace

bool is_named_as_results(const fs::path& path) {
    return io::is_one_of(ending_of(path), ".h5 .hdf5");
}

fs::path read_output_options(Task& task, bool prints) {
    const bool has_format = task.flags.contains("format");
    const auto given = task.flags.find("output");
    fs::path results;
    for (const std::string& word : given == task.flags.end() ? std::vector<std::string>() : given->second) {
        if (word.empty()) throw io::InputError("-o has an empty path");
        const fs::path path = word == "-" ? fs::path(word) : InputSpec{word, {}, {}}.path();
        if (is_named_as_results(path)) {
            if (!results.empty() && results != path) throw io::InputError("-o may name only one results file");
            results = path;
            continue;
        }
        const Ending* ending = find_ending(path);
        if (ending == nullptr && !has_format) refuse_ending(task, word);
        if (ending == nullptr) ending = endings.data();
        check_destination(task, path);
        task.outputs.push_back({path, ending->form, format_named(task, ending->format)});
    }
    if (has_format) apply_format(task, prints);
    if (task.outputs.empty() && results.empty() && prints) task.outputs.push_back({"-"});
    read_columns(task);
    task.value = last_word(task.flags, "value");
    check_columns_and_value(task);
    return results;
}

}  // namespace lcsk::jobs
