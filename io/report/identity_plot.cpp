#include "io/report/identity_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "io/report/json.hpp"

namespace lcsk::io {

std::string identity_plot_json(ResultsSource& source, const ReportSurvey& survey) {
    constexpr std::size_t rows = 250;
    const engine::MeasureDefinition& measure = survey.overview.header.definition();
    const auto aligned_a = measure.find_column("aligned_a");
    const auto aligned_b = measure.find_column("aligned_b");
    if (!aligned_a || !aligned_b || std::isnan(survey.lowest)) return "null";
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
    source.scan({}, [&](const RowBatch& batch) {
        for (const PairResult& row : batch.rows) {
            const double value = survey.shown.value(row, survey.overview);
            if (!(value > 0) || row.a == row.b) continue;
            const auto [less, more] = std::minmax(row.columns[*aligned_a], row.columns[*aligned_b]);
            const bool within = survey.cluster_of(row.a) > 0 && survey.cluster_of(row.a) == survey.cluster_of(row.b);
            ++counts[within ? 1 : 0][step_of((value - low) / (100 - low), columns) * rows +
                                     step_of((of_both ? less : more) / 100, rows)];
        }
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

}  // namespace lcsk::io
