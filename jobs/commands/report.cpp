#include "jobs/commands/report.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/clustering/clusters.hpp"
#include "jobs/clustering/species_rule.hpp"
#include "jobs/process/console.hpp"
#include "jobs/stored/store.hpp"

namespace lcsk::jobs {
namespace {

double threshold_of_clusters(std::string_view flag, std::optional<double> asked, double usual, double stored) {
    if (!asked) return usual;
    if (*asked >= stored) return *asked;
    throw io::InputError(
        fmt::format("the job stored only the pairs that reach {0} {1}; for clusters at {2}, run it again with {0} {2}",
                    flag, stored, *asked));
}

std::optional<io::DrawnClusters> clusters_to_draw(io::ResultsSource& results, const ReportRequest& request) {
    const io::ResultsHeader& header = results.overview().header;
    const bool is_asked = request.min_ani || request.min_aligned;
    if (header.measure != Measure::ani || header.pairing == io::Pairing::against_references) {
        if (!is_asked) return std::nullopt;
        throw io::InputError(
            "--min-ani and --min-aligned set the clusters, which need results of --measure ani without references");
    }
    if (!shows_species(header) && !is_asked) return std::nullopt;
    ClusterRule rule = species_rule(header);
    rule.min_identity = threshold_of_clusters("--min-ani", request.min_ani, rule.min_identity, header.min_ani);
    rule.min_aligned =
        threshold_of_clusters("--min-aligned", request.min_aligned, rule.min_aligned, header.min_aligned);
    return find_clusters(results, Ranking(results.overview().sequences, results.records()), rule);
}

}  // namespace

ExitCode report_command(const ReportRequest& request) {
    Console console;
    const std::unique_ptr<io::ResultsSource> results = open_results(request.results, console);
    io::ReportOptions options{request.form, request.results.filename().string(), request.output};
    if (!request.labels.empty()) {
        const engine::Stop never;
        io::InputFile file(request.labels, io::printable(request.labels.native()), never);
        options.labels = io::read_labels(io::TableFile(file, "a table of labels"), results->overview().sequences);
    }
    options.clusters = clusters_to_draw(*results, request);
    for (const std::string& warning : io::write_report(*results, options)) print_warning(warning);
    return ExitCode::done;
}

}  // namespace lcsk::jobs
