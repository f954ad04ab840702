#include "jobs/cli/usage_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/input/encoding.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/console.hpp"

namespace lcsk::jobs {
namespace {

// A kind of file that readers know by its ending. Endings such as .txt and .out promise nothing.
struct FileKind {
    std::string_view endings;  // separated by blanks, as are the formats
    std::string_view formats;  // that such a file may hold: those of `export`, "results", "page" or "figure"
    std::string_view advice;
};

constexpr std::array file_kinds{
    FileKind{".h5 .hdf5 .hdf .he5", "results", "`lcsk run` writes a results file"},
    FileKind{".html .htm", "page", "`lcsk report` writes a page"},
    FileKind{".tsv .tab", "tsv matrix triangle chains paf skani fastani",
             "`lcsk export --format tsv` writes a table with tabs"},
    FileKind{".csv", "csv", "`lcsk export --format csv` writes a table with commas"},
    FileKind{".txt .text .dist .mat .matrix",
             "tsv csv matrix triangle chains paf phylip strict-phylip newick skani fastani",
             "`lcsk export` writes text"},
    FileKind{".phy .phylip", "phylip strict-phylip triangle", "`lcsk export --format phylip` writes distances"},
    FileKind{".paf", "paf", "`lcsk export --format paf` writes alignments"},
    FileKind{".nwk .newick .tre .tree", "newick", "`lcsk export --format newick` writes a tree"},
    FileKind{".svg", "figure", "`lcsk report -o FILE.svg` writes the heat map"},
    FileKind{".xlsx .xls .ods", "", "spreadsheets open what `lcsk export --format csv` writes"},
    FileKind{".png .pdf .jpg .jpeg", "", "the page of `lcsk report` saves its figures as SVG and PNG"},
    FileKind{".gz .bgz .bz2 .xz .zst .zip", "", "to compress a table, pipe `lcsk export` into the compressor"},
    FileKind{".json .parquet .toml .xml .sam .bam .bed .vcf .fa .fasta .fna .faa", "",
             "`lcsk export --help` lists the formats"},
};

bool has_word(std::string_view words, std::string_view word) {
    return !word.empty() && fmt::format(" {} ", words).find(fmt::format(" {} ", word)) != std::string::npos;
}

void warn_of_ending(const std::filesystem::path& path, std::string_view format, std::string_view in_words,
                    const WarningSink& warn) {
    const std::string ending = io::lower_case(path.extension().string());
    for (const FileKind& kind : file_kinds) {
        if (!has_word(kind.endings, ending) || has_word(kind.formats, format)) continue;
        warn(
            fmt::format("{} gets {}, in spite of its ending; {}", io::printable(path.string()), in_words, kind.advice));
    }
}

void warn_of_fraction(std::string_view key, std::string_view flag, double percent, const WarningSink& warn) {
    if (percent <= 0 || percent > 1) return;
    warn(fmt::format("{0} is a percentage, so {2:g} means {2:g}%; for {3:g}%, give {1} {3:g}", key, flag, percent,
                     100 * percent));
}

}  // namespace

void warn_of_usage(const Job& job, const WarningSink& warn) {
    warn_of_fractions(job.min_ani, job.min_aligned, warn);
    warn_of_results_ending(job.output, warn);
}

void warn_of_fractions(double min_ani, double min_aligned, const WarningSink& warn) {
    warn_of_fraction("min_ani", "--min-ani", min_ani, warn);
    // An aligned share of 1% is a threshold that people mean.
    if (min_aligned < 1) warn_of_fraction("min_aligned", "--min-aligned", min_aligned, warn);
}

void warn_of_results_ending(const std::filesystem::path& results, const WarningSink& warn) {
    warn_of_ending(results, "results", "binary HDF5, which `lcsk export` turns into text", warn);
}

void warn_of_export_ending(const io::ExportOptions& options, const WarningSink& warn) {
    const std::string_view format = io::export_format_names.at(static_cast<std::size_t>(options.format));
    warn_of_ending(options.output, format, fmt::format("plain text in --format {}", format), warn);
}

void warn_of_index_ending(const std::filesystem::path& index, const WarningSink& warn) {
    const std::string ending = io::lower_case(index.extension().string());
    if (std::ranges::none_of(file_kinds, [&](const FileKind& kind) { return has_word(kind.endings, ending); })) return;
    warn(fmt::format("{} gets a binary index, in spite of its ending; `lcsk export` lists what it holds",
                     io::printable(index.string())));
}

void warn_of_page_ending(const std::filesystem::path& page) {
    warn_of_ending(page, "page", "an HTML page", print_warning);
}

}  // namespace lcsk::jobs
