#include "io/report/plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <unordered_set>
#include <utility>

#include "io/report/contig_order.hpp"
#include "io/report/json.hpp"

namespace lcsk::io {
namespace {

// Nearest neighbours share so many lines, and all other pairs as many again. With their borders that is under 15 MB.
constexpr std::size_t max_plot_lines = 600'000;

struct DotPlot {
    // Each line is the x and y of its start and of its end, from 0 to 4095 along A and B, in two base-64 digits each.
    std::string lines;
    std::size_t forward_lines = 0;  // Before the reverse ones.
    std::size_t left_out = 0;       // So many of the shortest lines were beyond the limit.
    // Likewise in two digits each, the borders of the records that are long enough to be seen.
    std::string borders_a;
    std::string borders_b;
};

constexpr double plot_side = 4095;
constexpr double invisible = plot_side / 1000;

struct Line {
    double x0, y0, x1, y1;
    int strand;
};

std::string visible_borders(const PlottedAxis& axis, double scale, std::size_t limit) {
    const double narrowest = plot_side / static_cast<double>(std::clamp<std::size_t>(limit, 1, 150));
    const auto place = [&](std::size_t record) {
        return record < axis.borders.size()
                   ? std::clamp(scale * static_cast<double>(axis.borders[record]), 0.0, plot_side)
                   : plot_side;
    };
    std::string borders;
    for (std::size_t record = 1; record < axis.borders.size(); ++record) {
        if (std::max(place(record) - place(record - 1), place(record + 1) - place(record)) < narrowest) continue;
        json::append_digits(borders, std::lround(place(record)), 2);
    }
    return borders;
}

// Blocks that follow each other within a thousandth of the plot's side become one line.
DotPlot make_dot_plot(const PlottedPair& pair, std::int64_t length_a, std::int64_t length_b, std::size_t max_lines) {
    const double x_scale = plot_side / static_cast<double>(std::max<std::int64_t>(length_a, 1));
    const double y_scale = plot_side / static_cast<double>(std::max<std::int64_t>(length_b, 1));
    std::vector<Line> lines;
    for (const Block& block : pair.blocks) {
        Line next{x_scale * static_cast<double>(block.a_start), y_scale * static_cast<double>(block.b_start),
                  x_scale * static_cast<double>(block.a_end), y_scale * static_cast<double>(block.b_end), block.strand};
        if (block.strand < 0) std::swap(next.y0, next.y1);
        Line* last = lines.empty() ? nullptr : &lines.back();
        // Small steps off the line's first diagonal add up, so the distance is measured from there.
        if (last != nullptr && last->strand == block.strand && next.x0 - last->x1 <= invisible &&
            std::abs(last->y0 + block.strand * (next.x0 - last->x0) * y_scale / x_scale - next.y0) <= invisible) {
            last->x1 = next.x1;
            last->y1 = next.y1;
        } else {
            lines.push_back(next);
        }
    }

    DotPlot plot;
    plot.borders_a = visible_borders(pair.a, x_scale, max_lines / 2);
    plot.borders_b = visible_borders(pair.b, y_scale, max_lines / 2);
    if (lines.size() > max_lines) {
        // Ties go by a value that has no trend along the chain, so that no part of the plot empties first.
        const auto rank = [](const Line& line) {
            return std::pair(std::lround(line.x1 - line.x0), std::fmod(line.x0, 1.0));
        };
        std::ranges::nth_element(lines, lines.begin() + static_cast<std::ptrdiff_t>(max_lines), std::greater(), rank);
        plot.left_out = lines.size() - max_lines;
        lines.resize(max_lines);
    }
    plot.forward_lines =
        std::ranges::partition(lines, [](const Line& line) { return line.strand > 0; }).begin() - lines.begin();
    for (const Line& line : lines) {
        for (const double value : {line.x0, line.y0, line.x1, line.y1}) {
            json::append_digits(plot.lines, std::lround(std::clamp(value, 0.0, plot_side)), 2);
        }
    }
    return plot;
}

class PairDetails {
public:
    PairDetails(const ReportSurvey& survey, std::span<const RecordRow> records) : survey_(survey), records_(records) {
        survey.options.alignments.for_each([&](const PairResult& row, std::span<const Run> /*runs*/,
                                               std::span<const Block> blocks) { given_[{row.a, row.b}] = blocks; });
    }

    std::string json_of(const PairResult& row, std::span<const Run> runs, std::span<const Block> blocks,
                        std::size_t max_lines) const {
        const Overview& overview = survey_.overview;
        const engine::MeasureDefinition& measure = overview.header.definition();
        const auto cell = [&](engine::Role role) { return json::number(measure.value(role, row)); };
        const std::optional<std::size_t> snps = measure.find_column("snps");
        using enum engine::Role;
        const PlottedPair pair = plotted(row, runs, blocks);
        const DotPlot plot =
            make_dot_plot(pair, overview.sequences[row.a].length, overview.sequences[row.b].length, max_lines);
        return fmt::format(R"([{},{},{},{},{},{},{},{},{},{},{},"{}","{}",{},{},["{}","{}"],[{:d},{:d}]])", row.a,
                           row.b, json::number(measure.main_value(row)), row.score, int{row.strand},
                           json::number(row.similarity), cell(identity), cell(aligned_a), cell(aligned_b),
                           cell(total_identity), json::number(snps ? row.columns[*snps] : missing_value),
                           engine::name_of(row.status), plot.lines, plot.forward_lines, plot.left_out, plot.borders_a,
                           plot.borders_b, pair.a.is_rearranged, pair.b.is_rearranged);
    }

private:
    PlottedPair plotted(const PairResult& row, std::span<const Run> runs, std::span<const Block> stored) const {
        const std::span<const RecordRow> records_a = records_of(row.a, records_);
        const std::span<const RecordRow> records_b = records_of(row.b, records_);
        if (survey_.overview.header.definition().has_blocks()) {
            const std::vector<Block> blocks =
                stored.empty() ? given_blocks(row) : std::vector(stored.begin(), stored.end());
            return blocks.empty() ? PlottedPair() : order_contigs(records_a, records_b, blocks);
        }
        if (runs.empty()) return {};
        // A chain is a subsequence of the records in their order, so they must keep it.
        PlottedPair pair{axis_as_filed(records_a), axis_as_filed(records_b), {}};
        for (const Run& run : runs)
            pair.blocks.push_back(
                {run.a_start, run.a_start + run.length, run.b_start, run.b_start + run.length, run.strand});
        return pair;
    }

    std::vector<Block> given_blocks(const PairResult& row) const {
        if (const auto found = given_.find({row.a, row.b}); found != given_.end())
            return {found->second.begin(), found->second.end()};
        const auto turned = given_.find({row.b, row.a});
        if (turned == given_.end()) return {};
        std::vector<Block> blocks(turned->second.begin(), turned->second.end());
        std::vector<Run> no_runs;
        engine::swap_sides(no_runs, blocks);
        return blocks;
    }

    const ReportSurvey& survey_;
    std::span<const RecordRow> records_;
    std::map<std::pair<std::int64_t, std::int64_t>, std::span<const Block>> given_;
};

}  // namespace

std::string pairs_json(ResultsSource& source, const ReportSurvey& survey, std::span<const RecordRow> records,
                       std::set<std::int64_t>& mentioned) {
    std::unordered_set<std::size_t> near_rows;
    for (const NearPair& pair : nearest_first(survey, max_detailed_pairs)) near_rows.insert(pair.hit.row);
    const bool all = survey.rows <= max_detailed_pairs;
    const bool has_blocks = survey.overview.header.definition().has_blocks();
    const std::size_t near_plots =
        survey.overview.header.chains ? near_rows.size() : survey.options.alignments.rows.size();
    const PairDetails details(survey, records);
    std::vector<std::string> pairs;
    std::size_t number = 0;
    source.scan({.runs = !has_blocks, .blocks = has_blocks}, [&](const RowBatch& batch) {
        batch.for_each([&](const PairResult& row, std::span<const Run> runs, std::span<const Block> blocks) {
            const bool is_near = near_rows.contains(number++);
            if (!is_near && !all) return;
            mentioned.insert({row.a, row.b});
            const std::size_t sharing = is_near ? near_plots : survey.rows - near_rows.size();
            pairs.push_back(details.json_of(row, runs, blocks, max_plot_lines / std::max<std::size_t>(sharing, 1)));
        });
    });
    return json::array(pairs, std::identity());
}

std::string identity_plot_json(ResultsSource& source, const ReportSurvey& survey) {
    constexpr std::size_t rows = 250;
    const engine::MeasureDefinition& measure = survey.overview.header.definition();
    const auto aligned_a = measure.column_for(engine::Role::aligned_a);
    const auto aligned_b = measure.column_for(engine::Role::aligned_b);
    if (!aligned_a || !aligned_b || survey.shown.type != CellType::percent || std::isnan(survey.lowest)) return "null";
    const std::optional<DrawnClusters>& clusters = survey.options.clusters;
    const bool of_both = clusters && clusters->aligned_of == engine::AlignedOf::both;
    // The axis reaches under the threshold, or under the usual border of a species.
    const double least = std::min(survey.lowest, (clusters ? clusters->threshold : 95) - 1);
    const std::size_t span = std::clamp(5 * std::ceil((100 - least) / 5), 5.0, 100.0);
    const double low = 100 - static_cast<double>(span);
    // Every whole percentage is the border of two bars of the histogram.
    const std::size_t bars = span * (100 / span);
    const std::size_t columns = 5 * bars;

    // Element 1 counts the pairs within a cluster, and element 0 the others.
    std::array<std::vector<std::uint64_t>, 2> counts;
    counts.fill(std::vector<std::uint64_t>(columns * rows));
    const auto step_of = [](double share, std::size_t steps) {
        return std::min(static_cast<std::size_t>(std::fmax(share, 0) * static_cast<double>(steps)), steps - 1);
    };
    source.for_each_row([&](const PairResult& row) {
        const double value = survey.shown.value(row, survey.overview);
        if (!(value > 0) || row.a == row.b) return;
        const auto [less, more] = std::minmax(row.columns[*aligned_a], row.columns[*aligned_b]);
        const bool within = survey.cluster_of(row.a) > 0 && survey.cluster_of(row.a) == survey.cluster_of(row.b);
        ++counts[within ? 1 : 0]
                [step_of((value - low) / (100 - low), columns) * rows + step_of((of_both ? less : more) / 100, rows)];
    });

    const auto group_json = [&](const std::vector<std::uint64_t>& grid) {
        std::string points;
        std::vector<std::uint64_t> histogram(bars);
        for (std::size_t cell = 0; cell < grid.size(); ++cell) {
            if (grid[cell] == 0) continue;
            json::append_digits(points, cell * 64 + std::bit_width(grid[cell]), 4);
            histogram[cell * histogram.size() / grid.size()] += grid[cell];
        }
        return fmt::format(R"({{"points":"{}","histogram":{}}})", points, json::array(histogram, json::number));
    };
    return fmt::format(R"({{"low":{},"columns":{},"rows":{},"ofBoth":{},"groups":{}}})", low, columns, rows, of_both,
                       json::array(counts, group_json));
}

std::span<const RecordRow> records_of(std::int64_t sequence, std::span<const RecordRow> all) {
    return std::ranges::equal_range(all, sequence, {}, &RecordRow::sequence);
}

}  // namespace lcsk::io
