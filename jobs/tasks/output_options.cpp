#include "jobs/tasks/output_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/base/error.hpp"
#include "io/base/raw_file.hpp"
#include "io/input/encoding.hpp"
#include "io/input/input_file.hpp"
#include "jobs/stored/store.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

struct Ending {
    std::string_view spellings;  // Separated by blanks, as are the contents.
    bool picks_form;             // Whether -o alone chooses the first of the contents.
    std::string_view contents;   // What such a file may hold.
    std::string_view advice;
};

// An ending that is not here, such as .out, promises nothing.
constexpr auto endings = std::to_array<Ending>({
    {".tsv .tab", true, "tsv matrix triangle chains paf skani fastani",
     "`lcsk export --format tsv` writes a table with tabs"},
    {".csv", true, "csv", "`lcsk export --format csv` writes a table with commas"},
    {".html .htm", true, "page", "`lcsk report` writes a page"},
    {".svg", true, "figure", "`lcsk report -o FILE.svg` writes the heat map"},
    {".nwk .newick .tre .tree .treefile", true, "newick", "`lcsk export --format newick` writes a tree"},
    {".phy .phylip", true, "phylip strict-phylip triangle", "`lcsk export --format phylip` writes distances"},
    {".h5 .hdf5 .hdf .he5", false, "results", "`lcsk run` writes a results file"},
    {".txt .text .dist .mat .matrix", false,
     "tsv csv matrix triangle chains paf phylip strict-phylip newick skani fastani", "`lcsk export` writes text"},
    {".paf", false, "paf", "`lcsk export --format paf` writes alignments"},
    {".xlsx .xls .ods", false, "", "spreadsheets open what `lcsk export --format csv` writes"},
    {".png .pdf .jpg .jpeg", false, "", "the page of `lcsk report` saves its figures as SVG and PNG"},
    {".gz .bgz .bz2 .xz .zst .zip", false, "", "to compress a table, pipe `lcsk export` into the compressor"},
    {".json .parquet .toml .xml .sam .bam .bed .vcf .fa .fasta .fna .faa", false, "",
     "`lcsk export --help` lists the formats"},
});

const Ending* find_ending(const fs::path& path) {
    const std::string given = io::lower_case(path.extension().string());
    const auto* found =
        std::ranges::find_if(endings, [&](const Ending& ending) { return io::is_one_of(given, ending.spellings); });
    return found == endings.end() ? nullptr : found;
}

bool is_standard_stream(const fs::path& path) {
    return path == "-" || path == "/dev/null" || path == "/dev/stdout" || io::is_descriptor_path(path.native());
}

TaskOutput output_by_ending(const fs::path& path, bool has_format) {
    const Ending* ending = find_ending(path);
    if (ending != nullptr && ending->picks_form) {
        const std::string_view content = io::words_of(ending->contents)[0];
        if (content == "page") return {path, TaskOutput::Form::page};
        if (content == "figure") return {path, TaskOutput::Form::figure};
        const auto format = std::ranges::find(io::export_format_names, content) - io::export_format_names.begin();
        return {path, TaskOutput::Form::text, static_cast<io::ExportFormat>(format)};
    }
    if (has_format || is_standard_stream(path)) return {path};
    throw io::InputError(
        fmt::format("-o {}: the ending picks the form, and is one of .tsv, .csv, .html, .svg, .nwk, .phy "
                    "and .h5; any other needs --format, in lcsk ani, search, cluster or export",
                    io::printable(path.native())));
}

}  // namespace

std::vector<TaskOutput> choose_outputs(const Job& job, std::optional<io::ExportFormat> format) {
    std::vector<TaskOutput> outputs;
    outputs.reserve(job.other_outputs.size());
    for (const fs::path& path : job.other_outputs) outputs.push_back(output_by_ending(path, format.has_value()));
    // --format leaves a page or a figure alone where another output can take the text.
    const bool all_drawn = std::ranges::all_of(outputs, &TaskOutput::is_drawing);
    for (TaskOutput& output : outputs) {
        if (format && (all_drawn || !output.is_drawing())) output = {output.path, TaskOutput::Form::text, *format};
        const bool is_square = output.holds_distances() || output.has_format("triangle");
        if (!is_square || (job.references.empty() && job.references_from.empty())) continue;
        throw io::InputError(
            "a tree or a square of distances needs all pairs, and this compares queries with "
            "references: give all the genomes to lcsk ani, without -r");
    }
    std::vector<fs::path> paths = job.other_outputs;
    if (!paths.empty()) paths.push_back(job.output);
    check_destinations(paths);
    return outputs;
}

void refuse_same_file(const fs::path& path, std::span<const fs::path> others) {
    std::error_code missing;
    // A symbolic link may lead to a file that is not there yet.
    const auto place = [&](const fs::path& any) {
        return fs::weakly_canonical(fs::absolute(io::behind_links(any)), missing);
    };
    for (const fs::path& other : others) {
        if (other.empty() || (!fs::equivalent(path, other, missing) && place(path) != place(other))) continue;
        throw io::InputError(fmt::format("{} and {} are one file, and one output would replace the other",
                                         io::printable(other.native()), io::printable(path.native())));
    }
}

void check_destinations(const std::vector<fs::path>& outputs) {
    std::error_code missing;
    for (auto path = outputs.begin(); path != outputs.end(); ++path) {
        if (path->empty() || is_standard_stream(*path)) continue;
        if (fs::is_directory(*path, missing)) {
            throw io::InputError(fmt::format("-o {} is a folder, and must name a file", io::printable(path->native())));
        }
        if (!fs::exists(*path, missing)) check_output_folder(OutputPaths(*path));
        if (std::find(outputs.begin(), path, *path) == path) refuse_same_file(*path, {outputs.begin(), path});
    }
}

void warn_of_ending(const fs::path& path, std::string_view content, Reporter& reporter) {
    const Ending* ending = find_ending(path);
    if (ending == nullptr || io::is_one_of(content, ending->contents)) return;
    std::string described = fmt::format("plain text in --format {}", content);
    if (content == "results") described = "binary HDF5, which `lcsk export` turns into text";
    if (content == "index") described = "a binary index";
    if (content == "page") described = "an HTML page";
    reporter.warn(fmt::format("{} gets {}, in spite of its ending; {}", io::printable(path.native()), described,
                              content == "index" ? "`lcsk export` lists what it holds" : ending->advice));
}

std::vector<std::string> read_columns(const Settings& settings) {
    const std::string list = io::replaced(settings.word("columns"), ",", " ");
    const std::vector<std::string_view> names = io::words_of(list);
    if (names.empty() && settings.has_any("columns")) throw io::InputError("--columns names no column");
    return {names.begin(), names.end()};
}

}  // namespace lcsk::jobs
