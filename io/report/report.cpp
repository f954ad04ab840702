#include "io/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/export/hits.hpp"
#include "io/export/text_output.hpp"
#include "io/report/dot_plot.hpp"
#include "io/report/heat_map.hpp"
#include "io/report/json.hpp"
#include "io/report/neighbours.hpp"
#include "io/results/schema.hpp"
#include "io/version.hpp"
#include "report_page.hpp"

namespace lcsk::io {
namespace {

// Together they keep the page under about 40 MB.
constexpr std::size_t max_detailed_pairs = 20'000;
constexpr std::size_t max_plot_lines = 1'200'000;
constexpr std::size_t max_borders_drawn = 200;
constexpr std::size_t max_warnings = 200;

struct FirstPass {
    explicit FirstPass(ResultsSource& source)
        : distances(empty_heat_map(source.overview())), neighbours(source.overview()) {
        source.scan({}, [&](const RowBatch& batch) {
            rows += batch.rows.size();
            for (const PairRow& row : batch.rows) {
                distances.add(row);
                neighbours.add(row);
            }
        });
    }

    Matrix distances;
    NearestNeighbours neighbours;
    std::size_t rows = 0;
};

std::vector<std::string> what_is_left_out(const Overview& overview, const FirstPass& first_pass) {
    std::vector<std::string> notes;
    const auto note_limit = [&](const char* part, std::size_t shown, std::size_t all, const char* what) {
        if (shown == all) return;
        notes.push_back(
            fmt::format("the {} shows the first {} of {} {} and leaves out the other {}; lcsk export has them all",
                        part, shown, all, what, all - shown));
    };
    const std::size_t down = sequences_down(overview).size();
    note_limit("heat map", first_pass.distances.rows().size(), down, "sequences");
    if (overview.header.pairing == Pairing::against_references) {
        note_limit("heat map", first_pass.distances.columns().size(), sequences_across(overview).size(), "references");
    }
    note_limit("table of neighbours", first_pass.neighbours.sequences().size(), down, "sequences");
    if (overview.header.chains && first_pass.rows > max_detailed_pairs) {
        notes.push_back(fmt::format("of {} pairs, only nearest neighbours have dot plots, and at most {} of them",
                                    first_pass.rows, max_detailed_pairs));
    }
    return notes;
}

std::string header_json(const ResultsHeader& header) {
    std::string text = fmt::format(R"({{"format_version":{})", header.format_version);
    const auto add = [&]<class Value>(const char* name, const Value& value) {
        text += fmt::format(R"(,"{}":)", name);
        if constexpr (std::is_enum_v<Value>) {
            text += json::string(schema::words<Value>()[static_cast<std::size_t>(value)]);
        } else if constexpr (std::is_same_v<Value, std::string>) {
            text += json::string(value);
        } else {
            text += fmt::format("{}", value);
        }
    };
    schema::for_each_attribute(header, add);
    if (header.format_version > 1) schema::for_each_added_attribute(header, add);
    return text += '}';
}

// Each pair is [a, b, score, strand, similarity, ani, aligned_a, aligned_b, status], followed by its DotPlot.
std::string pairs_json(ResultsSource& source, const FirstPass& first_pass, std::set<std::int64_t>& mentioned) {
    const Overview& overview = source.overview();
    const std::size_t neighbour_pairs = first_pass.neighbours.sequences().size() * NearestNeighbours::each;
    const bool all = first_pass.rows <= max_detailed_pairs;
    const std::size_t limit = all ? first_pass.rows : std::min(neighbour_pairs, max_detailed_pairs);
    const auto cell = [&](const PairRow& row, std::string_view name) {
        const std::optional<std::size_t> column = overview.header.definition().find_column(name);
        return json::number(column ? row.columns[*column] : missing_value);
    };
    std::vector<std::string> pairs;
    source.scan({.runs = true}, [&](const RowBatch& batch) {
        batch.for_each([&](const PairRow& row, std::span<const Run> runs, std::span<const Block> /*blocks*/) {
            if (pairs.size() == limit || !(all || first_pass.neighbours.has(row))) return;
            mentioned.insert({row.a, row.b});
            const DotPlot plot = make_dot_plot(runs, overview.sequences[row.a].length, overview.sequences[row.b].length,
                                               max_plot_lines / limit);
            pairs.push_back(fmt::format(R"([{},{},{},{},{},{},{},{},"{}","{}",{},{}])", row.a, row.b, row.score,
                                        int{row.strand}, json::number(row.similarity), cell(row, "ani"),
                                        cell(row, "aligned_a"), cell(row, "aligned_b"), engine::name_of(row.status),
                                        plot.lines, plot.forward_lines, plot.left_out));
        });
    });
    return json::array(pairs, std::identity());
}

// Each item is [sequence, [[neighbour, value], ...]].
std::string neighbours_json(const NearestNeighbours& neighbours, std::set<std::int64_t>& mentioned) {
    return json::array(neighbours.sequences(), [&](std::int64_t sequence) {
        mentioned.insert(sequence);
        return fmt::format("[{},{}]", sequence, json::array(neighbours.of(sequence), [&](const auto& neighbour) {
                               mentioned.insert(neighbour.sequence);
                               return fmt::format("[{},{}]", neighbour.sequence, json::number(neighbour.value));
                           }));
    });
}

// Each item is [sequence, name, length, records, [where its later records begin]].
std::string sequences_json(ResultsSource& source, const std::set<std::int64_t>& mentioned) {
    const Overview& overview = source.overview();
    const std::vector<RecordRow> records = source.records();
    return json::array(mentioned, [&](std::int64_t sequence) {
        std::span<const RecordRow> own = std::ranges::equal_range(records, sequence, {}, &RecordRow::sequence);
        const std::size_t count = own.size();
        own = own.subspan(overview.header.chains && count > 0 && count <= max_borders_drawn ? 1 : count);
        const SequenceRow& row = overview.sequences[sequence];
        return fmt::format("[{},{},{},{},{}]", sequence, json::string(row.name), row.length, count,
                           json::array(own, [](const RecordRow& record) { return std::to_string(record.offset); }));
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

}  // namespace

std::vector<std::pair<std::int64_t, std::int64_t>> nearest_pairs(ResultsSource& source, std::size_t limit) {
    BestHits best(source.overview(), NearestNeighbours::each);
    source.scan({}, [&](const RowBatch& batch) {
        for (const PairRow& row : batch.rows) best.add(row);
    });
    std::set<std::pair<std::int64_t, std::int64_t>> pairs;
    const bool has_references = source.overview().header.pairing == Pairing::against_references;
    for (std::size_t rank = 0; rank < NearestNeighbours::each; ++rank) {
        for (std::int64_t query = 0; query < std::ssize(source.overview().sequences) && pairs.size() < limit; ++query) {
            const std::vector<Hit> hits = best.of(query);
            if (rank >= hits.size()) continue;
            const std::int64_t other = hits[rank].reference;
            pairs.insert(has_references || query < other ? std::pair(query, other) : std::pair(other, query));
        }
    }
    return {pairs.begin(), pairs.end()};
}

std::vector<std::string> write_report(ResultsSource& source, const ReportOptions& options) {
    const Overview& overview = source.overview();
    std::vector<std::string> warnings = partial_results_warnings(overview.header);
    write_text(options.output, [&](TextOutput& output) {
        const FirstPass first_pass(source);
        for (std::string& note : what_is_left_out(overview, first_pass)) warnings.push_back(std::move(note));
        std::set<std::int64_t> mentioned(first_pass.distances.columns().begin(), first_pass.distances.columns().end());
        const auto put_member = [&](std::string_view name, const std::string& value) {
            output.put(fmt::format(",\n\"{}\":", name));
            output.put(value);
        };
        output.put(report_page::before_data);
        output.put(fmt::format(R"({{"title":{})", json::string(options.title)));
        put_member("reportVersion", json::string(program_version()));
        put_member("header", header_json(overview.header));
        put_member("sequenceCount", std::to_string(overview.sequences.size()));
        put_member("rowCount", std::to_string(first_pass.rows));
        put_member("warnings", warnings_json(warnings, overview.warnings));
        put_member("map", heat_map_json(first_pass.distances));
        put_member("neighbours", neighbours_json(first_pass.neighbours, mentioned));
        put_member("pairs", pairs_json(source, first_pass, mentioned));
        put_member("sequences", sequences_json(source, mentioned));
        output.put('}');
        output.put(report_page::after_data);
    });
    return warnings;
}

}  // namespace lcsk::io
