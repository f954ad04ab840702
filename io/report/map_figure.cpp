#include "io/report/map_figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "io/report/json.hpp"
#include "io/report/map_keys.hpp"
#include "io/report/svg.hpp"
#include "io/report/ticks.hpp"

namespace lcsk::io {
namespace {

constexpr double tree_depth = 120;
constexpr double bar_width = 13;
constexpr std::size_t scale_shades = 254;  // With the two kinds of cell that have no shade, they fill a palette.
constexpr std::size_t max_cell_shapes = 62'500;

// One edge of the map. The code draws along the rows, and `box` turns that for the columns.
struct MapEdge {
    const MapAxis& axis;
    bool is_down;
    double cell = std::min(44.0, 680.0 / static_cast<double>(std::max<std::size_t>(axis.sequences.size(), 1)));
    double start = 0;
    std::vector<const ColourBar*> bars = {};

    double length() const { return cell * static_cast<double>(axis.sequences.size()); }
    double place(double leaf) const { return start + leaf * cell; }
    bool has_names() const { return axis.sequences.size() <= max_named_sequences; }
    double name_size() const { return std::min(12.0, 0.9 * cell); }
    double bars_depth() const { return bars.empty() ? 0 : 3 + bar_width * static_cast<double>(bars.size()); }
    svg::Box box(double out, double along, double depth, double span) const {
        return is_down ? svg::Box{out, along, depth, span} : svg::Box{along, out, span, depth};
    }
    std::string line(double out0, double along0, double out1, double along1) const {
        return is_down ? svg::line(out0, along0, out1, along1) : svg::line(along0, out0, along1, out1);
    }
};

class MapDrawing {
public:
    explicit MapDrawing(const HeatMap& map) : map_(map), rows_{map.down, true}, columns_{map.across, false} {
        for (const ColourBar& bar : map.bars) {
            const auto has_cell = [&](std::int64_t sequence) { return !bar.column->cells[sequence].empty(); };
            if (std::ranges::any_of(map.down.sequences, has_cell)) rows_.bars.push_back(&bar);
            if (!map.square && std::ranges::any_of(map.across.sequences, has_cell)) columns_.bars.push_back(&bar);
        }
        for (std::size_t shade = 0; shade < scale_shades; ++shade)
            palette_.push_back(blend(map_scale_colours, static_cast<double>(shade) / (scale_shades - 1)));
        palette_.insert(palette_.end(), {unsure_colour, missing_colour});
    }

    std::string draw() {
        const MapKeys keys = draw_map_keys(map_);
        body_ += fmt::format("<g transform=\"translate(250 8)\">\n{}</g>\n", keys.elements);
        right_ = 250 + keys.width;
        draw_scale();
        columns_.start = tree_depth + 28 + rows_.bars_depth();
        rows_.start = std::max(62.0, keys.height + 18) + (map_.square ? 0 : tree_depth / 2 + columns_.bars_depth());
        frame_ = {columns_.start, rows_.start, columns_.length(), rows_.length()};
        bottom_ = frame_.bottom() + 38;

        draw_cells();
        draw_tree(rows_, frame_.x - 4 - rows_.bars_depth(), tree_depth);
        if (!map_.square) draw_tree(columns_, frame_.y - 4 - columns_.bars_depth(), tree_depth / 2);
        draw_bars(rows_, frame_.x);
        draw_bars(columns_, frame_.y);
        draw_names(draw_clusters());
        // The figure opens large enough for its names to be read.
        double zoom = 1;
        for (const MapEdge* edge : {&rows_, &columns_})
            zoom = std::max(zoom, edge->has_names() ? 9 / edge->name_size() : 1);
        return svg::document(right_ + 10, bottom_ + 10, zoom, "Heat map of " + map_.style.label, body_);
    }

private:
    void put_text(double x, double y, const std::string& text, const svg::TextStyle& style) {
        body_ += svg::text(x, y, text, style);
        const double width = svg::text_width(text, style.size) * (style.bold ? 1.12 : 1);
        if (style.upright) bottom_ = std::max(bottom_, y + width);
        if (style.anchor == "start") right_ = std::max(right_, x + width);
    }

    void draw_scale() {
        const svg::Box bar{24, 25, 200, 11};
        const auto place = [&](double value) {
            return bar.x + bar.width * (value - map_.low) / (map_.high - map_.low);
        };
        put_text(bar.x, 15, map_.title(), {.bold = true});
        body_ += "<linearGradient id=\"scale\">";
        for (std::size_t stop = 0; stop < map_scale_colours.size(); ++stop) {
            body_ += fmt::format(R"(<stop offset="{}" stop-color="{}"/>)",
                                 static_cast<double>(stop) / (map_scale_colours.size() - 1),
                                 css_colour(map_scale_colours[stop]));
        }
        body_ +=
            fmt::format(R"svg(</linearGradient><rect x="{}" y="{}" width="{}" height="{}" fill="url(#scale)"/>)svg",
                        bar.x, bar.y, bar.width, bar.height);
        body_ += svg::outline(bar, ink_colour, 0.5);
        for (const double value : ticks_between(map_.low, map_.high, 4)) {
            body_ += svg::path(svg::line(place(value), bar.bottom(), place(value), bar.bottom() + 4));
            put_text(place(value), bar.bottom() + 12, json::number(value), {.size = 10, .anchor = "middle"});
        }
        if (const double x = place(map_.threshold()); x >= bar.x && x <= bar.right())
            body_ += svg::path(svg::line(x, bar.y - 3, x, bar.bottom() + 3), cluster_colour, 1.5);
    }

    std::uint8_t shade_of(double value) const {
        if (std::isnan(value)) return scale_shades + 1;
        if (value < map_.style.unsure_under) return scale_shades;
        return std::lround((scale_shades - 1) * std::clamp((value - map_.low) / (map_.high - map_.low), 0.0, 1.0));
    }

    void draw_cells() {
        const std::size_t width = map_.across.sequences.size();
        std::vector<std::uint8_t> shades(map_.down.sequences.size() * width);
        for (std::size_t cell = 0; cell < shades.size(); ++cell)
            shades[cell] = shade_of(map_.at(cell / width, cell % width));
        if (shades.size() > max_cell_shapes) {
            body_ += svg::picture(frame_, shades, width, palette_);
        } else {
            draw_cells_as_shapes(shades, width);
        }
        body_ += svg::outline(frame_, ink_colour, 0.5);
        if (columns_.cell < 24 || rows_.cell < 14) return;
        for (std::size_t cell = 0; cell < shades.size(); ++cell) {
            const auto [row, column] = std::pair(cell / width, cell % width);
            const double value = map_.at(row, column);
            if (std::isnan(value)) continue;
            const std::string text = value < map_.style.unsure_under
                                         ? fmt::format("~{:.0f}", std::floor(value))
                                         : brief_number(value, map_.style.top, map_.style.brief_decimals);
            put_text(columns_.place(column + 0.5), rows_.place(row + 0.5), text,
                     {.size = std::min(12.0, columns_.cell / std::max(3.1, 0.7 * text.size())),
                      .anchor = "middle",
                      .colour = shades[cell] > 135 && shades[cell] < scale_shades ? paper_colour : ink_colour});
        }
    }

    // Neighbours of one shade are one shape. Each overlaps those that follow, so that no viewer shows seams.
    void draw_cells_as_shapes(const std::vector<std::uint8_t>& shades, std::size_t width) {
        body_ += "<g shape-rendering=\"crispEdges\">\n";
        for (std::size_t cell = 0, end = 0; cell < shades.size(); cell = end) {
            for (++end; end % width != 0 && shades[end] == shades[cell];) ++end;
            const std::size_t row = cell / width;
            const double x = columns_.place(cell % width);
            const double y = rows_.place(row);
            body_ += svg::rect({x, y, std::min(columns_.cell * (end - cell + 0.2), frame_.right() - x),
                                std::min(rows_.cell * 1.2, frame_.bottom() - y)},
                               palette_[shades[cell]]);
        }
        body_ += "</g>\n";
    }

    void draw_tree(const MapEdge& edge, double base, double depth) {
        double tallest = 0;
        for (const MapAxis::Join& join : edge.axis.joins)
            tallest = std::max(tallest, join.support == MapAxis::Support::none ? 0 : join.height);
        // A threshold far beyond the root would leave no room for the branches.
        const double cut = map_.style.top - map_.threshold();
        const bool shows_cut = cut <= 5 * tallest;
        if (shows_cut) tallest = std::max(tallest, 1.1 * cut);
        const auto out = [&](double height) { return base - (tallest > 0 ? depth * height / tallest : 0); };

        std::vector<std::pair<double, double>> nodes;  // Each is a place across and along the edge.
        nodes.reserve(2 * edge.axis.sequences.size());
        for (std::size_t leaf = 0; leaf < edge.axis.sequences.size(); ++leaf)
            nodes.emplace_back(base, edge.place(leaf + 0.5));
        std::string solid;
        std::string dashed;
        for (const MapAxis::Join& join : edge.axis.joins) {
            const auto [one, other] = std::pair(nodes[join.first], nodes[join.second]);
            const double level = nodes.emplace_back(out(join.height), (one.second + other.second) / 2).first;
            if (join.support == MapAxis::Support::none) continue;
            (join.support == MapAxis::Support::all ? solid : dashed) +=
                edge.line(one.first, one.second, level, one.second) +
                edge.line(level, one.second, level, other.second) +
                edge.line(level, other.second, other.first, other.second);
        }
        const double stroke = std::clamp(edge.cell / 8, 0.45, 1.0);
        body_ += svg::path(solid, ink_colour, stroke) + svg::path(dashed, ink_colour, stroke, 2);
        if (!edge.is_down || tallest == 0) return;

        const double y = frame_.bottom() + 6;
        if (shows_cut) body_ += svg::path(svg::line(out(cut), frame_.y, out(cut), y), cluster_colour, 1, 4);
        body_ += svg::path(svg::line(base - depth, y, base, y));
        for (const double height : ticks_between(0, tallest, 2)) {
            body_ += svg::path(svg::line(out(height), y, out(height), y + 4));
            // The last number keeps clear of the text under the map.
            put_text(out(height) + (height == 0 ? 3 : 0), y + 12,
                     json::number(map_.square ? map_.style.top - height : height),
                     {.size = 10, .anchor = height == 0 ? "end" : "middle"});
        }
        put_text(base - depth / 2, y + 27, map_.square ? map_.style.label : "mean difference",
                 {.size = 11, .anchor = "middle"});
    }

    void draw_bars(const MapEdge& edge, double frame_side) {
        const std::vector<std::int64_t>& sequences = edge.axis.sequences;
        double out = frame_side - edge.bars_depth();
        for (const ColourBar* bar : edge.bars) {
            body_ += "<g shape-rendering=\"crispEdges\">\n";
            for (std::size_t leaf = 0, end = 0; leaf < sequences.size(); leaf = end) {
                const Colour colour = bar->colour_of(sequences[leaf]);
                for (++end; end < sequences.size() && bar->colour_of(sequences[end]) == colour;) ++end;
                body_ += svg::rect(edge.box(out, edge.place(leaf), bar_width - 2, edge.cell * (end - leaf)), colour);
            }
            body_ += "</g>\n";
            const svg::Box heading = edge.box(out + bar_width / 2 - 1, edge.start + edge.length() + 6, 0, 0);
            put_text(heading.x, heading.y, svg::figure_text(bar->column->heading),
                     {.size = 10, .anchor = edge.is_down ? "end" : "start", .upright = edge.is_down, .bold = true});
            out += bar_width;
        }
    }

    // Returns where the names of the rows start.
    double draw_clusters() {
        if (map_.clusters.empty()) return frame_.right() + 6;
        const std::int64_t highest = std::ranges::max(map_.clusters, {}, &MapCluster::number).number;
        const double width = 8 + 6.0 * std::to_string(highest).size();
        const double x = frame_.right() + 3;
        const double dot_x = x + width + 6;
        for (const MapCluster& cluster : map_.clusters) {
            const double y = rows_.place(cluster.first);
            const double side = rows_.cell * cluster.count;
            const double gap = std::min(1.0, side / 8);
            body_ += svg::outline({columns_.place(cluster.first), y, side, side}, cluster_colour,
                                  std::clamp(side / 12, 0.3, 1.5));
            body_ += svg::rect({x, y + gap, width, side - 2 * gap}, cluster_strip_colour);
            if (!rows_.has_names() && side < 10) continue;
            put_text(x + width / 2, y + side / 2, std::to_string(cluster.number),
                     {.size = std::min(10.0, 0.8 * side), .anchor = "middle"});
            if (rows_.has_names()) continue;
            const ReportSurvey& survey = map_.survey;
            const std::string name =
                svg::figure_text(survey.name_of(survey.options.clusters->representatives[cluster.number - 1]));
            body_ += svg::dot(dot_x, y + side / 2, 2.5, cluster_colour);
            put_text(dot_x + 6, y + side / 2, fmt::format("{} (n = {})", name, survey.cluster_sizes[cluster.number]),
                     {.size = 10});
        }
        return dot_x + 6;
    }

    void draw_names(double x) {
        const ReportSurvey& survey = map_.survey;
        right_ = std::max(right_, x);
        for (const MapEdge* edge : {&rows_, &columns_}) {
            for (std::size_t leaf = 0; leaf < edge->axis.sequences.size() && edge->has_names(); ++leaf) {
                const std::int64_t sequence = edge->axis.sequences[leaf];
                const bool represents = !map_.clusters.empty() && survey.is_representative(sequence);
                const svg::Box at = edge->box(edge->is_down ? x : frame_.bottom() + 6, edge->place(leaf + 0.5), 0, 0);
                if (represents && edge->is_down)
                    body_ += svg::dot(x - 6, at.y, std::min(3.0, 0.45 * edge->cell), cluster_colour);
                put_text(at.x, at.y, svg::figure_text(survey.name_of(sequence)),
                         {.size = edge->name_size(),
                          .anchor = edge->is_down ? "start" : "end",
                          .upright = !edge->is_down,
                          .bold = represents && survey.cluster_sizes[survey.cluster_of(sequence)] > 1});
            }
        }
    }

    const HeatMap& map_;
    MapEdge rows_;
    MapEdge columns_;
    std::vector<Colour> palette_;
    svg::Box frame_;
    std::string body_;
    double right_ = 0;  // These two hold how far the text reaches.
    double bottom_ = 0;
};

}  // namespace

std::string draw_map_figure(const HeatMap& map) {
    return MapDrawing(map).draw();
}

}  // namespace lcsk::io
