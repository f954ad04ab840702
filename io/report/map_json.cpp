#include "io/report/map_json.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/report/json.hpp"
#include "io/report/map_figure.hpp"
#include "io/report/map_keys.hpp"
#include "io/report/svg.hpp"

namespace lcsk::io {
namespace {

// page/data.js describes the encoding, which keeps every decimal of an export.
std::string cells_of(const HeatMap& map) {
    constexpr std::uint32_t first_small = 2'000'000;
    constexpr std::uint32_t first_gap = 8'000'000;
    std::string cells;
    std::uint32_t gap = 0;
    for (std::size_t row = 0; row < map.down.sequences.size(); ++row) {
        for (std::size_t column = 0; column < (map.square ? row + 1 : map.across.sequences.size()); ++column) {
            const double distance = 1 - map.at(row, column) / map.style.top;
            if (std::isnan(distance)) {
                ++gap;
                continue;
            }
            if (gap > 0) json::append_digits(cells, first_gap + gap, 4);
            gap = 0;
            const int decimals = distance_decimals(distance);
            json::append_digits(cells,
                                decimals == 6
                                    ? std::lround((1 - distance) * 1e6)
                                    : first_small + 10'000 * decimals + std::lround(distance * std::pow(10, decimals)),
                                4);
        }
    }
    return cells;
}

std::string colour_json(Colour colour) {
    return json::string(css_colour(colour));
}

std::string axis_json(const MapAxis& axis, const std::vector<ColourBar>& bars) {
    const auto join_json = [](const MapAxis::Join& join) {
        return fmt::format("[{},{},{},{}]", join.first, join.second, json::number(join.height),
                           static_cast<int>(join.support));
    };
    const auto bar_json = [&](const ColourBar& bar) {
        const auto cell_json = [&](std::int64_t row) { return json::string(svg::figure_text(bar.column->cells[row])); };
        return fmt::format(
            R"({{"heading":{},"colours":{},"cells":{}}})", json::string(svg::figure_text(bar.column->heading)),
            json::array(axis.sequences, [&](std::int64_t row) { return colour_json(bar.colour_of(row)); }),
            json::array(axis.sequences, cell_json));
    };
    return fmt::format(R"({{"sequences":{},"joins":{},"bars":{}}})", json::array(axis.sequences, json::number),
                       json::array(axis.joins, join_json), json::array(bars, bar_json));
}

}  // namespace

std::string style_json(const ValueStyle& style) {
    return fmt::format(R"({{"label":{},"top":{},"decimals":{},"brief":{},"unsureUnder":{}}})",
                       json::string(style.label), style.top, style.decimals, style.brief_decimals, style.unsure_under);
}

std::string colours_json() {
    return fmt::format(R"({{"ink":{},"missing":{},"unsure":{},"cluster":{},"clusterStrip":{},"scale":{}}})",
                       colour_json(ink_colour), colour_json(missing_colour), colour_json(unsure_colour),
                       colour_json(cluster_colour), colour_json(cluster_strip_colour),
                       json::array(map_scale_colours, colour_json));
}

std::string heat_map_json(const HeatMap& map) {
    const ReportSurvey& survey = map.survey;
    const auto cluster_json = [&](const MapCluster& cluster) {
        return fmt::format(R"({{"first":{},"count":{},"number":{},"size":{},"representative":{}}})", cluster.first,
                           cluster.count, cluster.number, survey.cluster_sizes[cluster.number],
                           survey.options.clusters->representatives[cluster.number - 1]);
    };
    const MapKeys keys = draw_map_keys(map);
    return fmt::format(
        R"({{"title":{},"style":{},"square":{},"low":{},"high":{},"threshold":{},"maxNamed":{},)"
        R"("keys":{{"elements":{},"width":{},"height":{}}},"clusters":{},"down":{},"across":{},"cells":"{}"}})",
        json::string(map.title()), style_json(map.style), map.square, json::number(map.low), json::number(map.high),
        json::number(map.threshold()), max_named_sequences, json::string(keys.elements), keys.width, keys.height,
        json::array(map.clusters, cluster_json), axis_json(map.down, map.bars),
        map.square ? "null" : axis_json(map.across, map.bars), cells_of(map));
}

}  // namespace lcsk::io
