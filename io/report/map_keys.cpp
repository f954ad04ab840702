#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "io/report/map_figure.hpp"

namespace lcsk::io {
namespace {

// Sets keys from left to right, and wraps them as words are.
class KeyLines {
public:
    using Mark = std::function<std::string(const svg::Box&)>;

    void start_line(std::string_view heading) {
        if (x_ > 0) y_ += line_height;
        x_ = 0;
        if (!heading.empty()) put_text(heading, true);
        indent_ = x_ = heading.empty() ? 0 : x_ + 10;
    }

    void add(const Mark& mark, std::string_view text, double mark_width = 11, std::string_view text_before = "") {
        const double width = svg::text_width(text_before, size) + mark_width + svg::text_width(text, size);
        if (x_ > indent_ && x_ + width > max_width) {
            y_ += line_height;
            x_ = indent_;
        }
        if (!text_before.empty()) put_text(text_before, false);
        x_ += text_before.empty() ? 0 : 3;
        keys_.elements += mark({x_, y_ + 1.5, mark_width, 11});
        x_ += mark_width + 4;
        put_text(text, false);
        x_ += 10;
    }

    MapKeys take() { return std::move(keys_); }

private:
    static constexpr double size = 11;
    static constexpr double line_height = 17;
    static constexpr double max_width = 600;

    void put_text(std::string_view text, bool bold) {
        keys_.elements += svg::text(x_, y_ + 7, text, {.size = size, .bold = bold});
        x_ += svg::text_width(text, size) * (bold ? 1.12 : 1);
        keys_.width = std::max(keys_.width, x_);
        keys_.height = y_ + line_height;
    }

    MapKeys keys_;
    double x_ = 0;
    double y_ = 0;
    double indent_ = 0;
};

KeyLines::Mark swatch_of(Colour colour) {
    return [colour](const svg::Box& box) { return svg::rect(box, colour) + svg::outline(box, 0x8a91a0, 0.4); };
}

KeyLines::Mark dashes_of(Colour colour, double length) {
    return [=](const svg::Box& box) {
        const double y = box.y + box.height / 2;
        return svg::path(svg::line(box.x, y, box.right(), y), colour, 1, length);
    };
}

void add_cluster_keys(const HeatMap& map, KeyLines& lines) {
    const DrawnClusters& clusters = *map.survey.options.clusters;
    const std::size_t count = clusters.representatives.size();
    lines.start_line("");
    lines.add([](const svg::Box& box) { return svg::outline(box, cluster_colour, 1.5); },
              fmt::format("{} cluster{} ({}{})", count, count == 1 ? "" : "s", clusters.method,
                          clusters.min_aligned > 0 ? fmt::format(", {:g}% aligned", clusters.min_aligned) : ""));
    lines.add(dashes_of(cluster_colour, 4),
              fmt::format("threshold, {}{}", clusters.threshold, map.style.top > 1 ? "%" : ""), 20);
    lines.add([](const svg::Box& box) { return svg::dot(box.x + 3, box.y + box.height / 2, 3, cluster_colour); },
              "representative", 6);
}

}  // namespace

MapKeys draw_map_keys(const HeatMap& map) {
    KeyLines lines;
    if (map.any_missing) lines.add(swatch_of(missing_colour), "no value");
    if (map.any_unsure) lines.add(swatch_of(unsure_colour), fmt::format("under {}%: unsure", map.style.unsure_under));
    if (std::ranges::count(map.down.joins, MapAxis::Support::some, &MapAxis::Join::support) > 0)
        lines.add(dashes_of(ink_colour, 2), "branch over pairs that partly lack a value", 18);
    if (!map.clusters.empty()) add_cluster_keys(map, lines);
    for (const ColourBar& bar : map.bars) {
        lines.start_line(svg::figure_text(bar.column->heading));
        if (bar.is_scale) {
            lines.add(
                [&](const svg::Box& box) {
                    return svg::gradient(box, number_scale_colours, fmt::format("bar{}", &bar - map.bars.data()));
                },
                svg::figure_text(bar.keys.back().text), 80, svg::figure_text(bar.keys.front().text));
            continue;
        }
        for (const ColourBar::Key& key : bar.keys) lines.add(swatch_of(key.colour), svg::figure_text(key.text));
    }
    return lines.take();
}

}  // namespace lcsk::io
