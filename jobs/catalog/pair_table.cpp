#include "jobs/catalog/pair_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "io/base/text.hpp"
#include "io/input/formats.hpp"
#include "io/input/table.hpp"
#include "jobs/catalog/path_list.hpp"
#include "jobs/catalog/paths.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

struct PairColumns {
    std::size_t a = 0;
    std::size_t b = 1;
};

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

// The best column of each side, where the header names both sides.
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

// By the headings and by what the columns hold. Warns of a guess, and throws where there is no ground for one.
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

}  // namespace

PairResolver::PairResolver(const Job& job, const Listing& listing, const std::vector<CatalogRow>& named)
    : job_(job), listing_(listing), rows_by_name_(named.size()) {
    names_.reserve(named.size());
    for (const CatalogRow& row : named) names_.push_back(row.name);
    for (std::uint32_t row = 0; row < names_.size(); ++row) rows_by_name_.emplace(names_[row], row);
}

std::vector<std::string> PairResolver::for_each_pair(const std::function<void(const WrittenPair&)>& visit) const {
    for (std::uint32_t index = 0; index < job_.pairs.size(); ++index) {
        visit({job_.pairs[index].a.text, job_.pairs[index].b.text, index});
    }
    if (!listing_.pair_table) return {};

    // The same few cells are asked about many times, and each answer looks at every name.
    std::unordered_map<std::string, bool> headings;
    io::TableHints hints;
    hints.columns = 2;
    hints.is_entry = [&](const std::string& cell) { return is_known(cell); };
    hints.is_title = [&](const io::TextRow& row, const io::TextRow& /*first_with_entry*/) { return is_title(row); };
    hints.is_header_despite_entry = [&](const io::TextRow& row, const io::TextRow& /*next*/) {
        return is_header_with_one_name(row);
    };
    hints.is_heading = [&](const std::string& cell) {
        const auto [entry, is_new] = headings.try_emplace(cell);
        if (is_new) entry->second = is_heading(cell);
        return entry->second;
    };
    const io::TextTable table(*listing_.pair_table, std::move(hints));

    std::vector<std::string> warnings;
    const PairColumns columns = choose_pair_columns(table, warnings);
    const std::string& heading_a = table.heading(columns.a);
    const std::string& heading_b = table.heading(columns.b);
    const bool is_letter_above_letter =
        heading_a.size() == 1 && !table.first_rows().empty() && table.first_rows()[0].cell(columns.a).size() == 1;
    if (is_letter_above_letter || is_known(heading_a) || is_known(heading_b)) {
        warnings.push_back(fmt::format(R"({}: "{}" and "{}" were taken for headings, and not for a pair)",
                                       table.file().name(), io::printable(heading_a), io::printable(heading_b)));
    }
    const std::vector<std::string> left_out = table.for_each_row([&](const io::TextRow& row) {
        const bool is_first = !table.has_header() && row.line == table.first_rows()[0].line;
        const std::string& a = row.cell(columns.a);
        const std::string& b = row.cell(columns.b);
        visit({a, b, row.line, is_first && !(is_known(a) && is_known(b))});
    });
    warnings.insert(warnings.end(), left_out.begin(), left_out.end());
    return warnings;
}

std::optional<std::uint32_t> PairResolver::row_named(const std::string& cell) const {
    if (const auto found = rows_by_name_.find(cell); found != rows_by_name_.end()) return found->second;
    if (inputs_at(cell) != nullptr) return std::nullopt;
    for (const std::string& spelling : other_spellings(cell)) {
        if (const auto found = rows_by_name_.find(spelling); found != rows_by_name_.end()) return found->second;
    }
    return std::nullopt;
}

const std::vector<std::uint32_t>* PairResolver::inputs_at(const std::string& cell) const {
    const auto found = listing_.pair_files.find(cell);
    return found == listing_.pair_files.end() ? nullptr : &found->second;
}

// Where the job has a "genome7", a "genome1" is more likely a missing sequence than a heading.
bool PairResolver::is_heading(const std::string& cell) const {
    return is_sequence_heading(cell) &&
           std::ranges::none_of(names_, [&](const std::string& name) { return io::are_of_one_series(name, cell); });
}

// "query,reference" is still a header where one of the genomes is called "reference".
bool PairResolver::is_header_with_one_name(const io::TextRow& row) const {
    std::size_t names = 0;
    std::size_t other_headings = 0;
    for (const std::string& cell : row.cells) {
        if (is_known(cell) && (cell.size() == 1 || !is_sequence_heading(cell))) return false;
        names += is_known(cell) ? 1 : 0;
        other_headings += !is_known(cell) && is_heading(cell) ? 1 : 0;
    }
    return names == 1 && other_headings > 0;
}

// A title is one cell, and not a mistyped row that lost its delimiter or its second cell.
bool PairResolver::is_title(const io::TextRow& row) const {
    const std::string& text = row.cells[0];
    if (row.cells.size() > 1 || io::has_sequence_ending(text)) return false;
    const std::vector<std::string_view> words = io::words_of(text);
    if (words.size() > 2) return !is_known(std::string(words[0])) || !is_known(std::string(words[1]));
    return !nearest_word(text.substr(0, text.find_first_of(" \t,;")), names_);
}

std::string PairResolver::place(const WrittenPair& pair) const {
    return listing_.pair_table ? listing_.pair_table->place(pair.line) : job_.pairs[pair.line].a.place;
}

std::string PairResolver::describe_unknown(const WrittenPair& pair, const std::string& cell) {
    // Each guess looks at every name.
    constexpr std::size_t max_guesses = 5;
    std::string message = fmt::format("{}: \"{}\" is neither the name of one of the sequences nor a file", place(pair),
                                      io::printable(cell));
    if (guess_count_++ < max_guesses) {
        const std::string_view stem = io::without_endings(std::string_view(cell).substr(cell.rfind('/') + 1));
        const std::string as_last_part = fmt::format("/{}", stem);
        const auto longer =
            std::ranges::find_if(names_, [&](const std::string& name) { return name.ends_with(as_last_part); });
        const auto near = longer != names_.end() ? *longer : nearest_word(stem, names_);
        if (near) message += fmt::format("; did you mean \"{}\"?", io::printable(*near));
        if (near && !is_sequence_heading(cell)) return message;
    }
    if (!pair.may_be_header) return message;
    return message + (message.ends_with('?') ? " If" : "; if") + " this row is a header, start it with #";
}

}  // namespace lcsk::jobs
