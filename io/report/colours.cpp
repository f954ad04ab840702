#include "io/report/colours.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <utility>

#include "io/base/text.hpp"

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

}  // namespace

Colour blend(std::span<const Colour> stops, double share) {
    const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
    const std::size_t stop = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    Colour colour = 0;
    for (const int shift : {16, 8, 0}) {
        const double part = std::lerp((stops[stop] >> shift) & 255, (stops[stop + 1] >> shift) & 255,
                                      place - static_cast<double>(stop));
        colour |= static_cast<Colour>(std::lround(part)) << shift;
    }
    return colour;
}

std::string css_colour(Colour colour) {
    return fmt::format("#{:06x}", colour);
}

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
        for (const std::int64_t sequence : shown) ++by_cell[column.cells[sequence]];
        const std::size_t filled = shown.size() - by_cell[""];
        by_cell.erase("");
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

}  // namespace lcsk::io
