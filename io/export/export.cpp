#include "io/export/export.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/export/formats.hpp"

namespace lcsk::io {
namespace {

std::string_view name_of(ExportFormat format) {
    return export_format_names.at(static_cast<std::size_t>(format));
}

void write_format(ResultsSource& source, const ExportOptions& options, TextOutput& output,
                  std::vector<std::string>& warnings) {
    using enum ExportFormat;
    const ExportFormat format = options.format;
    const PairColumn value = choose_value(options.value, source.overview().header.measure);
    if (format == matrix) write_matrix(source, value, output);
    if (format == triangle) write_triangle(source, value, output);
    if (format == phylip || format == strict_phylip) write_phylip(source, value, format != phylip, output, warnings);
    if (format == newick) write_newick(source, value, output, warnings);
    if (format == chains) write_chains(source, output);
    if (format == paf) write_paf(source, output);
    if (format == skani) write_skani(source, output);
    if (format == fastani) write_fastani(source, output);
}

}  // namespace

void check_export_options(const ExportOptions& options, Measure measure) {
    using enum ExportFormat;
    if (!options.columns.empty() && options.format != tsv && options.format != csv) {
        throw InputError(fmt::format("--columns goes with --format tsv or csv, not {}", name_of(options.format)));
    }
    if (!options.value.empty() && options.format != matrix && options.format != triangle &&
        !holds_distances(options.format)) {
        throw InputError(fmt::format("--value goes with --format matrix or triangle, or with a tree or PHYLIP, not {}",
                                     name_of(options.format)));
    }
    if (!choose_value(options.value, measure).gives_distance() && holds_distances(options.format)) {
        throw InputError(
            fmt::format("--format {} needs a fraction or a percentage to make distances of, and --value {} is neither",
                        name_of(options.format), options.value));
    }
    const engine::MeasureDefinition& definition = engine::definition_of(measure);
    if (options.format == paf && !definition.has_blocks()) {
        throw InputError(
            "--format paf lists the blocks that --measure ani finds; for this measure use --format chains");
    }
    if ((options.format == skani || options.format == fastani) &&
        !(definition.has(engine::Role::identity) && definition.has(engine::Role::aligned_a))) {
        throw InputError(fmt::format("--format {} needs results of --measure ani", name_of(options.format)));
    }
    check_row_filter(options.filter, measure);
    choose_columns(options.columns, measure);
}

std::vector<std::string> check_export(const ResultsHeader& header, const ExportOptions& options) {
    check_export_options(options, header.measure);
    if (needs_chains(options.format) && !header.chains) {
        throw InputError(
            fmt::format("--format {} needs chains, and these results have none: run the job again with --chains",
                        name_of(options.format)));
    }
    if (options.filter.min_similarity > 0 && !header.scores) {
        throw InputError("--min-similarity needs scores, and these results have none: give --min-ani instead");
    }
    std::vector<std::string> warnings = partial_results_warnings(header);
    const auto warn_if_under_stored = [&](std::string_view flag, double asked, double stored) {
        if (asked <= 0 || asked >= stored) return;
        warnings.push_back(
            fmt::format("the job stored only the pairs that reach {0} {1}; for the others, run it again with {0} {2}",
                        flag, stored, asked));
    };
    warn_if_under_stored("--min-similarity", options.filter.min_similarity, header.min_similarity);
    warn_if_under_stored("--min-ani", options.filter.min_ani, header.min_ani);
    warn_if_under_stored("--min-aligned", options.filter.min_aligned, header.min_aligned);
    return warnings;
}

std::vector<std::string> export_results(ResultsSource& source, const ExportOptions& options) {
    std::vector<std::string> warnings = check_export(source.overview().header, options);
    FilteredResults rows(source, options.filter);
    if (options.format == ExportFormat::tsv || options.format == ExportFormat::csv) {
        write_table(pair_table(rows, options.columns), options.format == ExportFormat::csv, options.output);
    } else {
        write_text(options.output, [&](TextOutput& output) { write_format(rows, options, output, warnings); });
    }
    return warnings;
}

}  // namespace lcsk::io
