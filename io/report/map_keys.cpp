#include "io/report/map_keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <utility>

#include "io/base/text.hpp"
#include "io/report/heat_map.hpp"

namespace lcsk::io {
namespace {

constexpr std::size_t max_colour_bars = 8;

using CellCounts = std::vector<std::pair<std::string, std::size_t>>;

// A few numbers are more often codes, such as batches or sequence types, than amounts.
std::optional<ColourBar> as_scale(const Labels::Column& column, const CellCounts& counts) {
    std::vector<std::pair<double, std::string>> numbers;
    for (const auto& [cell, count] : counts) {
        if (const std::optional<double> number = number_in_cell(cell)) {
            numbers.emplace_back(*number, cell);
        } else if (!is_one_of(lower_case(cell), "na n/a #n/a nan none null - ? unknown missing")) {
            return std::nullopt;
        }
    }
    if (numbers.size() <= category_colours.size()) return std::nullopt;
    const auto [low, high] = std::ranges::minmax(numbers);
    if (low.first == high.first) return std::nullopt;
    return ColourBar{
        &column, true, {{low.second, number_scale_colours.front()}, {high.second, number_scale_colours.back()}}};
}

// The commonest values get colours. Each bar starts at another colour, so that neighbouring bars look different.
ColourBar as_categories(const Labels::Column& column, CellCounts counts, std::size_t first_colour) {
    std::ranges::stable_sort(counts, std::greater(), &CellCounts::value_type::second);
    ColourBar bar{&column};
    const std::size_t coloured = std::min(counts.size(), category_colours.size());
    std::sort(counts.begin(), counts.begin() + static_cast<std::ptrdiff_t>(coloured), [](const auto& x, const auto& y) {
        return std::pair(number_in_cell(x.first), x.first) < std::pair(number_in_cell(y.first), y.first);
    });
    for (std::size_t index = 0; index < coloured; ++index)
        bar.keys.push_back({counts[index].first, category_colours[(first_colour + index) % category_colours.size()]});
    if (coloured < counts.size())
        bar.keys.push_back({fmt::format("{} more", counts.size() - coloured), rare_category_colour});
    return bar;
}

// Values stay as they were typed, so two spellings of one get two colours.
void warn_of_spellings(const ColourBar& bar, std::vector<std::string>& warnings) {
    std::map<std::string, std::string_view> seen;
    for (const ColourBar::Key& key : bar.keys) {
        std::string plain = lower_case(key.text);
        if (plain.ends_with(".0")) plain.pop_back();
        if (plain.ends_with('.')) plain.pop_back();
        const auto [earlier, is_new] = seen.try_emplace(plain, key.text);
        if (is_new) continue;
        warnings.push_back(fmt::format(R"(the labels' column {} has both "{}" and "{}", which get different colours)",
                                       printable(bar.column->heading), printable(earlier->second),
                                       printable(key.text)));
    }
}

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

Colour ColourBar::colour_of(std::int64_t sequence) const {
    const std::string& cell = column->cells[sequence];
    if (is_scale) {
        const std::optional<double> number = number_in_cell(cell);
        const double low = *number_in_cell(keys.front().text);
        return number ? blend(number_scale_colours, (*number - low) / (*number_in_cell(keys.back().text) - low))
                      : paper_colour;
    }
    const auto key = std::ranges::find(keys, cell, &Key::text);
    if (key != keys.end()) return key->colour;
    return cell.empty() ? paper_colour : rare_category_colour;
}

std::vector<ColourBar> make_colour_bars(const Labels& labels, std::span<const std::int64_t> shown,
                                        std::vector<std::string>& warnings) {
    std::vector<ColourBar> bars;
    std::vector<std::string> too_varied;
    std::size_t beyond_limit = 0;
    std::size_t colours_used = 0;
    for (const Labels::Column& column : labels.columns) {
        std::map<std::string, std::size_t> by_cell;
        std::size_t filled = 0;
        for (const std::int64_t sequence : shown) {
            if (column.cells[sequence].empty()) continue;
            ++by_cell[column.cells[sequence]];
            ++filled;
        }
        if (filled == 0) continue;
        const CellCounts counts(by_cell.begin(), by_cell.end());
        std::optional<ColourBar> scale = as_scale(column, counts);
        if (!scale && counts.size() > category_colours.size() && 4 * counts.size() > 3 * filled) {
            too_varied.push_back(printable(column.heading));
        } else if (bars.size() == max_colour_bars) {
            ++beyond_limit;
        } else {
            bars.push_back(scale ? std::move(*scale) : as_categories(column, counts, colours_used));
            warn_of_spellings(bars.back(), warnings);
            colours_used += bars.back().is_scale ? 0 : bars.back().keys.size();
        }
    }
    if (!too_varied.empty()) {
        warnings.push_back(fmt::format("these labels differ in nearly every row, and get no colour bar: {}",
                                       fmt::join(too_varied, ", ")));
    }
    if (beyond_limit > 0) {
        warnings.push_back(
            fmt::format("the heat map has {} colour bars, and leaves out the last {} of the labels' columns",
                        max_colour_bars, beyond_limit));
    }
    return bars;
}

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
