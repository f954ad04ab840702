// The page gets the map with cells of full size and with every label. A group's data-part says how it follows a zoom:
//
//   none      Moves with the cells, and is cut off where they leave the view.
//   fixed     Stays.
//   cluster   Belongs to some rows, and shrinks where they take less than its `room`.
//   names     Has a model for each kind of name, which is repeated along the edge and shrinks likewise.
//   tree      Keeps the joins that are in view. `heights` is its ruler.
//   cells     Is painted in the reader's range of colours. `colours` is their ruler.
#include "io/report/map_figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "io/report/json.hpp"
#include "io/report/svg.hpp"

namespace lcsk::io {
namespace {

// In pixels.
constexpr double full_cell = 44;
constexpr double map_side = 680;
constexpr double legible_cell = 10;
constexpr double least_label = 10;  // A cluster of unnamed sequences needs this much of the edge for its labels.
constexpr double least_stroke = 0.4;
constexpr double tree_depth = 120;
constexpr double bar_width = 13;

constexpr std::size_t max_named_sequences = 500;
constexpr std::size_t scale_shades = 254;  // With the two kinds of cell that have no shade, they fill a palette.
constexpr std::size_t max_cell_shapes = 62'500;

// One edge of the map. The code draws along the rows, and `box` turns that for the columns.
struct MapEdge {
    const MapAxis& axis;
    bool is_down;
    bool for_page;
    double cell = for_page ? full_cell
                           : std::min(full_cell, map_side / std::max(1.0, static_cast<double>(axis.sequences.size())));
    double start = 0;
    std::vector<const ColourBar*> bars = {};

    double length() const { return cell * static_cast<double>(axis.sequences.size()); }
    double place(double leaf) const { return start + leaf * cell; }
    bool has_names() const { return axis.sequences.size() <= max_named_sequences; }
    std::string_view name() const { return is_down ? "rows" : "columns"; }
    double bars_depth() const { return bars.empty() ? 0 : 3 + bar_width * static_cast<double>(bars.size()); }
    svg::Box box(double out, double along, double depth, double span) const {
        return is_down ? svg::Box{out, along, depth, span} : svg::Box{along, out, span, depth};
    }
};

// With the two colours of the cells that have no shade.
std::vector<Colour> map_palette() {
    std::vector<Colour> palette(scale_shades);
    for (std::size_t shade = 0; shade < scale_shades; ++shade)
        palette[shade] = blend(map_scale_colours, static_cast<double>(shade) / (scale_shades - 1));
    palette.insert(palette.end(), {unsure_colour, missing_colour});
    return palette;
}

class MapDrawing {
public:
    MapDrawing(const HeatMap& map, bool for_page)
        : map_(map), for_page_(for_page), rows_{map.down, true, for_page}, columns_{map.across, false, for_page} {
        for (const ColourBar& bar : map.bars) {
            const auto has_cell = [&](std::int64_t sequence) { return !bar.column->cells[sequence].empty(); };
            if (std::ranges::any_of(map.down.sequences, has_cell)) rows_.bars.push_back(&bar);
            if (!map.square && std::ranges::any_of(map.across.sequences, has_cell)) columns_.bars.push_back(&bar);
        }
        const MapKeys keys = draw_map_keys(map_);
        keys_right_ = right_ = 250 + keys.width;
        columns_.start = tree_depth + 28 + rows_.bars_depth();
        rows_.start = std::max(62.0, keys.height + 18) + (map_.square ? 0 : tree_depth / 2 + columns_.bars_depth());
        frame_ = {columns_.start, rows_.start, columns_.length(), rows_.length()};
        bottom_ = frame_.bottom() + 38;

        draw_keys(keys);
        body_ += for_page_ ? part("cells", "", "") : cells();
        body_ += svg::outline(frame_, ink_colour, 0.5);
        draw_tree(rows_, frame_.x - 4 - rows_.bars_depth(), tree_depth);
        if (!map_.square) draw_tree(columns_, frame_.y - 4 - columns_.bars_depth(), tree_depth / 2);
        draw_bars(rows_, frame_.x);
        draw_bars(columns_, frame_.y);
        const double names_x = draw_clusters();
        right_ = std::max(right_, names_x);
        draw_names(rows_, names_x);
        draw_names(columns_, frame_.bottom() + 6);
    }

    // The file opens large enough for its names to be read.
    std::string file() const {
        double zoom = 1;
        for (const MapEdge* edge : {&rows_, &columns_})
            zoom = std::max(zoom, edge->has_names() ? legible_cell / edge->cell : 1);
        return svg::document(right_ + 10, bottom_ + 10, zoom, "Heat map of " + map_.style.label, body_);
    }

    std::string json_members() const {
        return fmt::format(R"("figure":{},"corner":[{},{}],"keysRight":{},"fullCell":{},"side":{},"legibleCell":{},)"
                           R"("leastLabel":{},"leastStroke":{},"maxNamed":{},"maxShapes":{},"palette":{})",
                           json::string(body_), frame_.x, frame_.y, keys_right_, full_cell, map_side, legible_cell,
                           least_label, least_stroke, max_named_sequences, max_cell_shapes,
                           json::array(palette_, [](Colour colour) { return json::string(css_colour(colour)); }));
    }

private:
    std::string part(std::string_view name, std::string_view attributes, const std::string& elements) const {
        return for_page_ ? fmt::format(R"(<g data-part="{}" {}>{}</g>)", name, attributes, elements) : elements;
    }

    // Also widens the figure to hold the text.
    std::string text(double x, double y, const std::string& words, const svg::TextStyle& style) {
        const double width = svg::text_width(words, style.size) * (style.bold ? 1.12 : 1);
        if (style.upright) bottom_ = std::max(bottom_, y + width);
        if (style.anchor == "start") right_ = std::max(right_, x + width);
        return svg::text(x, y, words, style);
    }

    // Ticks for the values from `low` at x = `from` to `high` at `to`. A tree's run leftwards. The page draws its own.
    std::string ruler(std::string_view name, double from, double to, double y, double low, double high,
                      const std::string& threshold = "") {
        const bool of_tree = from > to;
        const int parts = of_tree ? 2 : 4;
        if (for_page_) return part(name, fmt::format(R"(data-sizes="{} {} {} {}")", from, to, y, parts), threshold);
        std::string elements;
        for (const double value : ticks_between(low, high, parts)) {
            const double x = std::lerp(from, to, (value - low) / (high - low));
            const bool is_last = of_tree && value == 0;  // Keeps clear of the text under the map.
            elements += svg::path(svg::line(x, y, x, y + 4));
            elements += text(x + (is_last ? 3 : 0), y + 12,
                             json::number(of_tree && map_.square ? map_.style.top - value : value),
                             {.size = 10, .anchor = is_last ? "end" : "middle"});
        }
        return elements + threshold;
    }

    void draw_keys(const MapKeys& keys) {
        const svg::Box bar{24, 25, 200, 11};
        body_ += part("fixed", "",
                      fmt::format("<g transform=\"translate(250 8)\">\n{}</g>\n", keys.elements) +
                          text(bar.x, 15, map_.title(), {.bold = true}) +
                          svg::gradient(bar, map_scale_colours, "scale") + svg::outline(bar, ink_colour, 0.5));
        const double x = for_page_ ? bar.x : bar.x + bar.width * (map_.threshold() - map_.low) / (map_.high - map_.low);
        const std::string threshold = x >= bar.x && x <= bar.right()
                                          ? svg::path(svg::line(x, bar.y - 3, x, bar.bottom() + 3), cluster_colour, 1.5)
                                          : "";
        body_ += ruler("colours", bar.x, bar.right(), bar.bottom(), map_.low, map_.high, threshold);
    }

    std::uint8_t shade_of(double value) const {
        if (std::isnan(value)) return scale_shades + 1;
        if (value < map_.style.unsure_under) return scale_shades;
        return std::lround((scale_shades - 1) * std::clamp((value - map_.low) / (map_.high - map_.low), 0.0, 1.0));
    }

    std::string cells() {
        const std::size_t width = map_.across.sequences.size();
        std::vector<std::uint8_t> shades(map_.down.sequences.size() * width);
        for (std::size_t cell = 0; cell < shades.size(); ++cell)
            shades[cell] = shade_of(map_.at(cell / width, cell % width));
        std::string elements = shades.size() > max_cell_shapes ? svg::picture(frame_, shades, width, palette_)
                                                               : cells_as_shapes(shades, width);
        if (columns_.cell < 24 || rows_.cell < 14) return elements;
        for (std::size_t cell = 0; cell < shades.size(); ++cell) {
            const auto [row, column] = std::pair(cell / width, cell % width);
            const double value = map_.at(row, column);
            if (std::isnan(value)) continue;
            const std::string words = value < map_.style.unsure_under
                                          ? fmt::format("~{:.0f}", std::floor(value))
                                          : brief_number(value, map_.style.top, map_.style.brief_decimals);
            elements += text(columns_.place(column + 0.5), rows_.place(row + 0.5), words,
                             {.size = std::min(12.0, columns_.cell / std::max(3.1, 0.7 * words.size())),
                              .anchor = "middle",
                              .colour = shades[cell] > 135 && shades[cell] < scale_shades ? paper_colour : ink_colour});
        }
        return elements;
    }

    // Neighbours of one shade are one shape. Each overlaps those that follow, so that no viewer shows seams.
    std::string cells_as_shapes(const std::vector<std::uint8_t>& shades, std::size_t width) const {
        std::string shapes;
        for (std::size_t cell = 0, end = 0; cell < shades.size(); cell = end) {
            for (++end; end % width != 0 && shades[end] == shades[cell];) ++end;
            const std::size_t row = cell / width;
            const double x = columns_.place(cell % width);
            const double y = rows_.place(row);
            shapes += svg::rect({x, y, std::min(columns_.cell * (end - cell + 0.2), frame_.right() - x),
                                 std::min(rows_.cell * 1.2, frame_.bottom() - y)},
                                palette_[shades[cell]]);
        }
        return svg::crisp(shapes);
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

        struct Node {
            double out;
            double along;
            std::size_t first_leaf;
            std::size_t end_leaf;
        };
        std::vector<Node> nodes;
        nodes.reserve(2 * edge.axis.sequences.size());
        for (std::size_t leaf = 0; leaf < edge.axis.sequences.size(); ++leaf)
            nodes.push_back({base, edge.place(leaf + 0.5), leaf, leaf + 1});
        // A zoom may stretch the page's lowest joins ten thousand times.
        const auto point = [&](char command, double level, double along) {
            const svg::Box at = edge.box(level, along, 0, 0);
            return fmt::format("{0}{1:.{3}g} {2:.{3}g}", command, at.x, at.y, for_page_ ? 10 : 5);
        };
        std::array<std::string, 2> joins;  // Solid and dashed.
        std::array<std::string, 2> leaves;
        for (const MapAxis::Join& join : edge.axis.joins) {
            const auto [one, other] = std::pair(nodes[join.first], nodes[join.second]);
            nodes.push_back({out(join.height), (one.along + other.along) / 2, one.first_leaf, other.end_leaf});
            if (join.support == MapAxis::Support::none) continue;
            const std::size_t kind = join.support == MapAxis::Support::all ? 0 : 1;
            joins[kind] += point('M', one.out, one.along) + point('L', out(join.height), one.along) +
                           point('L', out(join.height), other.along) + point('L', other.out, other.along);
            leaves[kind] += fmt::format("{} {} ", one.first_leaf, other.end_leaf);
        }
        constexpr double room = 8;
        std::string paths;
        for (const int kind : {0, 1}) {
            paths += svg::path(joins[kind], ink_colour, std::clamp(edge.cell / room, least_stroke, 1.0), 2 * kind,
                               for_page_ ? fmt::format(R"( data-leaves="{}")", leaves[kind]) : "");
        }
        const double y = frame_.bottom() + 6;
        if (shows_cut && edge.is_down && tallest > 0)
            paths += svg::path(svg::line(out(cut), frame_.y, out(cut), y), cluster_colour, 1, 4);
        body_ += part(
            "tree", fmt::format(R"(data-edge="{}" data-sizes="{} {} {} {}")", edge.name(), base, depth, tallest, room),
            paths);
        if (!edge.is_down || tallest == 0) return;
        body_ += svg::path(svg::line(base - depth, y, base, y)) + ruler("heights", base, base - depth, y, 0, tallest);
        body_ += text(base - depth / 2, y + 27, map_.square ? map_.style.label : "mean difference",
                      {.size = 11, .anchor = "middle"});
    }

    void draw_bars(const MapEdge& edge, double frame_side) {
        const std::vector<std::int64_t>& sequences = edge.axis.sequences;
        double out = frame_side - edge.bars_depth();
        for (const ColourBar* bar : edge.bars) {
            const std::string heading = svg::figure_text(bar->column->heading);
            std::string shapes;
            for (std::size_t leaf = 0, end = 0; leaf < sequences.size(); leaf = end) {
                const std::string& cell = bar->column->cells[sequences[leaf]];
                for (++end; end < sequences.size() && bar->column->cells[sequences[end]] == cell;) ++end;
                shapes += svg::rect(edge.box(out, edge.place(leaf), bar_width - 2, edge.cell * (end - leaf)),
                                    bar->colour_of(sequences[leaf]),
                                    for_page_ ? fmt::format("{}: {}", heading, svg::figure_text(cell)) : "");
            }
            const svg::Box at = edge.box(out + bar_width / 2 - 1, edge.start + edge.length() + 6, 0, 0);
            body_ +=
                svg::crisp(shapes) +
                text(at.x, at.y, heading,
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
        const ReportSurvey& survey = map_.survey;
        for (const MapCluster& cluster : map_.clusters) {
            const double y = rows_.place(cluster.first);
            const double side = rows_.cell * cluster.count;
            // `draw(shrink)` gives elements that are `shown` "always", as a "label" if that has room, or as the label
            // of sequences that are "unnamed".
            const auto put = [&](double room, std::string_view shown, const auto& draw) {
                const bool is_hidden = rows_.has_names() ? shown == "unnamed" : shown != "always" && side < least_label;
                if (is_hidden && !for_page_) return;
                body_ += part("cluster",
                              fmt::format(R"(data-leaves="{} {}" data-room="{}" data-shown="{}")", cluster.first,
                                          cluster.first + cluster.count, room, shown),
                              draw(std::min(1.0, side / room)));
            };
            put(18, "always", [&](double shrink) {
                return svg::outline({columns_.place(cluster.first), y, side, side}, cluster_colour,
                                    std::max(least_stroke, 1.5 * shrink));
            });
            put(8, "always",
                [&](double gap) { return svg::rect({x, y + gap, width, side - 2 * gap}, cluster_strip_colour); });
            put(12.5, "label", [&](double shrink) {
                return text(x + width / 2, y + side / 2, std::to_string(cluster.number),
                            {.size = 10 * shrink, .anchor = "middle"});
            });
            put(least_label, "unnamed", [&](double /*shrink*/) {
                const std::string name =
                    svg::figure_text(survey.name_of(survey.options.clusters->representatives[cluster.number - 1]));
                return svg::dot(dot_x, y + side / 2, 2.5, cluster_colour) +
                       text(dot_x + 6, y + side / 2,
                            fmt::format("{} (n = {})", name, survey.cluster_sizes[cluster.number]), {.size = 10});
            });
        }
        return dot_x + 6;
    }

    void draw_names(const MapEdge& edge, double out) {
        constexpr double room = 12 / 0.9;
        enum Kind : char { member = '0', lone_representative, representative };
        const auto draw = [&](std::size_t leaf, Kind kind, const std::string& name) {
            const double shrink = std::min(1.0, edge.cell / room);
            const svg::Box at = edge.box(out, edge.place(leaf + 0.5), 0, 0);
            return (kind != member && edge.is_down ? svg::dot(out - 6, at.y, 3 * shrink, cluster_colour) : "") +
                   text(at.x, at.y, name,
                        {.size = 12 * shrink,
                         .anchor = edge.is_down ? "start" : "end",
                         .upright = !edge.is_down,
                         .bold = kind == representative});
        };
        const ReportSurvey& survey = map_.survey;
        std::string kinds;
        for (const std::int64_t sequence : edge.axis.sequences) {
            Kind kind = survey.cluster_sizes[survey.cluster_of(sequence)] > 1 ? representative : lone_representative;
            if (map_.clusters.empty() || !survey.is_representative(sequence)) kind = member;
            if (!for_page_ && edge.has_names())
                body_ += draw(kinds.size(), kind, svg::figure_text(survey.name_of(sequence)));
            kinds += kind;
        }
        if (!for_page_) return;
        body_ +=
            part("names", fmt::format(R"(data-edge="{}" data-room="{}" data-kinds="{}")", edge.name(), room, kinds),
                 fmt::format("<g>{}</g><g>{}</g><g>{}</g>", draw(0, member, ""), draw(0, lone_representative, ""),
                             draw(0, representative, "")));
    }

    const HeatMap& map_;
    bool for_page_;
    MapEdge rows_;
    MapEdge columns_;
    std::vector<Colour> palette_ = map_palette();
    svg::Box frame_;
    std::string body_;
    double keys_right_ = 0;
    double right_ = 0;  // How far the text reaches.
    double bottom_ = 0;
};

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

}  // namespace

std::string map_svg(const HeatMap& map) {
    return MapDrawing(map, false).file();
}

std::string style_json(const ValueStyle& style) {
    return fmt::format(R"({{"label":{},"top":{},"decimals":{},"brief":{},"unsureUnder":{}}})",
                       json::string(style.label), style.top, style.decimals, style.brief_decimals, style.unsure_under);
}

std::string map_json(const HeatMap& map) {
    const auto cluster_json = [](const MapCluster& cluster) {
        return fmt::format(R"({{"first":{},"count":{},"number":{}}})", cluster.first, cluster.count, cluster.number);
    };
    return fmt::format(
        R"({{"style":{},"square":{},"low":{},"high":{},"threshold":{},"hasUnjoined":{},"clusters":{},"down":{},)"
        R"("across":{},"cells":"{}",{}}})",
        style_json(map.style), map.square, json::number(map.low), json::number(map.high), json::number(map.threshold()),
        std::ranges::count(map.down.joins, MapAxis::Support::none, &MapAxis::Join::support) > 0,
        json::array(map.clusters, cluster_json), json::array(map.down.sequences, json::number),
        json::array(map.across.sequences, json::number), cells_of(map), MapDrawing(map, true).json_members());
}

}  // namespace lcsk::io
