#include "io/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/base/system.hpp"
#include "io/export/text_output.hpp"
#include "io/report/json.hpp"
#include "io/report/map_figure.hpp"
#include "io/report/plots.hpp"
#include "io/results/schema.hpp"
#include "report_page.hpp"

namespace lcsk::io {
namespace {

// With the limits of the heat map and of the pairs, these keep the page under about 50 MB.
constexpr std::size_t max_listed_sequences = 20'000;
constexpr std::size_t max_warnings = 200;

using Mentioned = std::set<std::int64_t>;

std::string header_json(const ResultsHeader& header) {
    std::string text = fmt::format(R"({{"format_version":{})", header.format_version);
    const auto add = [&]<class Value>(const char* name, const Value& value) {
        const std::string plain = fmt::format("{}", schema::in_words(value));
        text += fmt::format(R"(,"{}":{})", name, std::is_arithmetic_v<Value> ? plain : json::string(plain));
    };
    schema::for_each_attribute(header, add);
    if (header.format_version > 1) schema::for_each_added_attribute(header, add);
    return text += '}';
}

// Each item is [sequence, [[neighbour, value, the sequence's aligned share, the neighbour's], ...]].
std::string neighbours_json(const ReportSurvey& survey, const std::vector<std::int64_t>& listed, Mentioned& mentioned) {
    const auto hit_json = [&](const Hit& hit) {
        mentioned.insert(hit.reference);
        const auto share = [](double percent) { return json::number(std::round(1e4 * percent) / 1e4); };
        return fmt::format("[{},{},{},{}]", hit.reference, json::number(hit.value), share(hit.aligned_query),
                           share(hit.aligned_reference));
    };
    return json::array(listed, [&](std::int64_t sequence) {
        mentioned.insert(sequence);
        return fmt::format("[{},{}]", sequence, json::array(survey.neighbours.of(sequence), hit_json));
    });
}

// `largest` holds [size, representative] for the clusters from 1 on.
std::string clusters_json(const ReportSurvey& survey, Mentioned& mentioned) {
    if (!survey.options.clusters) return "null";
    const DrawnClusters& clusters = *survey.options.clusters;
    const std::size_t count = clusters.representatives.size();
    const std::string largest = json::array(
        std::span(clusters.representatives).first(std::min(count, max_listed_sequences)), [&](std::int64_t sequence) {
            mentioned.insert(sequence);
            return fmt::format("[{},{}]", survey.cluster_sizes[survey.cluster_of(sequence)], sequence);
        });
    return fmt::format(R"({{"count":{},"method":{},"threshold":{},"minAligned":{},"largest":{}}})", count,
                       json::string(clusters.method), clusters.threshold, clusters.min_aligned, largest);
}

// Each item is [sequence, name, length, records, cluster, whether it represents that, its name in the results or null].
std::string sequences_json(const ReportSurvey& survey, std::span<const RecordRow> records, const Mentioned& mentioned) {
    return json::array(mentioned, [&](std::int64_t sequence) {
        const SequenceRow& row = survey.overview.sequences[sequence];
        const std::string& name = survey.name_of(sequence);
        return fmt::format("[{},{},{},{},{},{:d},{}]", sequence, json::string(name), row.length,
                           records_of(sequence, records).size(), survey.cluster_of(sequence),
                           survey.is_representative(sequence), name == row.name ? "null" : json::string(row.name));
    });
}

std::string warnings_json(std::vector<std::string> warnings, const std::vector<std::string>& stored) {
    const std::size_t shown = std::min(stored.size(), max_warnings);
    warnings.insert(warnings.end(), stored.begin(), stored.begin() + static_cast<std::ptrdiff_t>(shown));
    if (shown < stored.size()) {
        warnings.push_back(fmt::format("and {} more, in /warnings/text of the results file", stored.size() - shown));
    }
    return json::array(warnings, json::string);
}

void put_page(ResultsSource& source, const HeatMap& map, std::vector<std::string>& warnings, TextOutput& output) {
    const ReportSurvey& survey = map.survey;
    const Overview& overview = survey.overview;
    const Measure measure = overview.header.measure;
    const ShownSequences listed =
        choose_sequences(survey, sequences_down(overview), max_listed_sequences, max_listed_sequences, "sequences");
    if (!listed.which.empty())
        warnings.push_back(
            fmt::format("the table of neighbours shows {}; lcsk export --best 5 has them all", listed.which));
    if (overview.header.chains && survey.rows > max_detailed_pairs) {
        warnings.push_back(fmt::format("of {} pairs, only nearest neighbours have dot plots, and at most {} of them",
                                       survey.rows, max_detailed_pairs));
    }

    const std::vector<RecordRow> records = source.records();
    Mentioned mentioned(map.down.sequences.begin(), map.down.sequences.end());
    mentioned.insert(map.across.sequences.begin(), map.across.sequences.end());
    const auto put_member = [&](std::string_view name, const std::string& value) {
        output.put(fmt::format(",\n\"{}\":", name));
        output.put(value);
    };
    output.put(report_page::before_data);
    output.put(fmt::format(R"({{"title":{})", json::string(survey.options.title)));
    put_member("reportVersion", json::string(program_version()));
    put_member("header", header_json(overview.header));
    put_member("measure", style_json(style_of(choose_value("", measure), measure)));
    put_member("colours", fmt::format(R"({{"ink":"{}","unsure":"{}","cluster":"{}"}})", css_colour(ink_colour),
                                      css_colour(unsure_colour), css_colour(cluster_colour)));
    put_member("hasShares", fmt::to_string(overview.header.definition().has(engine::Role::aligned_a)));
    put_member("hasBlocks", fmt::to_string(overview.header.definition().has_blocks()));
    put_member("sequenceCount", std::to_string(overview.sequences.size()));
    put_member("rowCount", std::to_string(survey.rows));
    put_member("warnings", warnings_json(warnings, overview.warnings));
    put_member("map", map_json(map));
    put_member("identityPlot", identity_plot_json(source, survey));
    put_member("clusters", clusters_json(survey, mentioned));
    put_member("neighbours", neighbours_json(survey, listed.sequences, mentioned));
    put_member("pairs", pairs_json(source, survey, records, mentioned));
    put_member("sequences", sequences_json(survey, records, mentioned));
    output.put('}');
    output.put(report_page::after_data);
}

}  // namespace

std::vector<std::pair<std::int64_t, std::int64_t>> nearest_pairs(ResultsSource& source, std::size_t limit) {
    const ReportOptions plain;
    const bool has_references = source.overview().header.pairing == Pairing::against_references;
    std::vector<std::pair<std::int64_t, std::int64_t>> pairs;
    for (const auto& [query, hit] : nearest_first(ReportSurvey(source, plain), limit)) {
        pairs.push_back(has_references || query < hit.reference ? std::pair(query, hit.reference)
                                                                : std::pair(hit.reference, query));
    }
    std::ranges::sort(pairs);
    return pairs;
}

std::vector<std::string> write_report(ResultsSource& source, const ReportOptions& options) {
    std::vector<std::string> warnings = partial_results_warnings(source.overview().header);
    warnings.insert(warnings.end(), options.labels.warnings.begin(), options.labels.warnings.end());
    write_text(options.output, [&](TextOutput& output) {
        const ReportSurvey survey(source, options);
        const HeatMap map(source, survey, warnings);
        if (options.form == ReportForm::html) return put_page(source, map, warnings, output);
        output.put(map_svg(map));
    });
    return warnings;
}

}  // namespace lcsk::io
