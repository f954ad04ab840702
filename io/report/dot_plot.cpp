#include "io/report/dot_plot.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "io/report/json.hpp"

namespace lcsk::io {
namespace {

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

}  // namespace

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

}  // namespace lcsk::io
