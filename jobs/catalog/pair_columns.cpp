#include "jobs/catalog/pair_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "jobs/catalog/headings.hpp"

namespace lcsk::jobs {
namespace {

using ColumnNumbers = std::vector<std::size_t>;

template <class Test>
ColumnNumbers columns_where(ColumnNumbers columns, Test test) {
    std::erase_if(columns, [&](std::size_t column) { return !test(column); });
    return columns;
}

// Leaves out row numbers, and columns with neither a heading nor a cell.
ColumnNumbers usable_columns(const io::TextTable& table) {
    std::size_t first = table.has_row_numbers() ? 1 : 0;
    if (!table.has_header() && table.first_column_counts_up() && table.entries_in(1) > 0 && table.entries_in(2) > 0) {
        if (table.entries_in(0) == table.entries_in(2)) {
            throw io::InputError(fmt::format(
                "{}: column 1 may hold row numbers or names; add a header, such as \"row,query,reference\" or "
                "\"query,reference,note\"",
                table.file().name()));
        }
        if (table.entries_in(0) < table.entries_in(2)) first = 1;
    }
    ColumnNumbers columns;
    for (std::size_t column = first; column < table.width(); ++column) {
        const auto has_cell = [&](const io::TextRow& row) { return !row.cell(column).empty(); };
        if (!table.heading(column).empty() || std::ranges::any_of(table.first_rows(), has_cell)) {
            columns.push_back(column);
        }
    }
    return columns;
}

// Returns the best column of each side, where the header names both sides.
std::optional<PairColumns> columns_by_side(const io::TextTable& table, const ColumnNumbers& columns) {
    const auto best_of_side = [&](int sign) -> std::optional<std::size_t> {
        const auto strength = [&](std::size_t column) { return sign * side_of_heading(table.heading(column)); };
        const ColumnNumbers of_side = columns_where(columns, [&](std::size_t column) { return strength(column) > 0; });
        if (of_side.empty()) return std::nullopt;
        return std::ranges::max(of_side, {}, [&](std::size_t column) {
            return std::tuple(table.entries_in(column) > 0, strength(column), table.entries_in(column));
        });
    };
    const auto a = best_of_side(-1);
    const auto b = best_of_side(1);
    return a && b ? std::optional(PairColumns{*a, *b}) : std::nullopt;
}

PairColumns first_two(const io::TextTable& table, const ColumnNumbers& columns) {
    const bool is_swapped = side_of_heading(table.heading(columns[0])) > side_of_heading(table.heading(columns[1]));
    return is_swapped ? PairColumns{columns[1], columns[0]} : PairColumns{columns[0], columns[1]};
}

}  // namespace

PairColumns choose_pair_columns(const io::TextTable& table, std::vector<std::string>& warnings) {
    const ColumnNumbers usable = usable_columns(table);
    if (usable.size() < 2) return {};
    const auto has_entries = [&](std::size_t column) { return table.entries_in(column) > 0; };
    const auto has_heading = [&](std::size_t column) { return is_sequence_heading(table.heading(column)); };
    const ColumnNumbers with_entries = columns_where(usable, has_entries);
    const ColumnNumbers with_both = columns_where(with_entries, has_heading);
    const ColumnNumbers with_heading = columns_where(usable, has_heading);

    // Where a named column holds nothing known, its cells are reported, and no unnamed column is taken in its place.
    const std::optional<PairColumns> by_side = columns_by_side(table, usable);
    if (by_side && (with_both.size() < 2 || (has_entries(by_side->a) && has_entries(by_side->b)))) return *by_side;
    const ColumnNumbers& candidates = with_both.size() >= 2      ? with_both
                                      : with_entries.size() >= 2 ? with_entries
                                      : with_heading.size() >= 2 ? with_heading
                                                                 : usable;
    const PairColumns chosen = first_two(table, candidates);

    const bool has_third = candidates.size() > 2 && table.entries_in(candidates[2]) == table.first_rows().size();
    const bool skips_numbers = candidates[0] == 1 && table.first_column_counts_up() && !has_entries(0);
    const bool skips_column = (candidates[0] != usable[0] && !skips_numbers) || candidates[1] != candidates[0] + 1 ||
                              (usable[0] == 1 && has_entries(0) && !table.has_header());
    if (has_third || (skips_column && with_both.size() < 2)) {
        warnings.push_back(
            fmt::format("{}: the pairs were taken from columns {} and {}; to take others, head them \"query\" and "
                        "\"reference\"",
                        table.file().name(), table.describe_column(chosen.a), table.describe_column(chosen.b)));
    }
    return chosen;
}

}  // namespace lcsk::jobs
