#include "io/input/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <tuple>

#include "io/base/text.hpp"
#include "io/input/formats.hpp"

namespace lcsk::io {
namespace {

using TextRows = std::span<const TextRow>;

constexpr std::size_t max_title_rows = 30;

// "genome0" for "Genome_17".
std::string series_pattern(std::string_view name) {
    std::string pattern;
    for (const char character : heading_key(name)) {
        const bool is_digit = character >= '0' && character <= '9';
        if (!is_digit || !pattern.ends_with('0')) pattern += is_digit ? '0' : character;
    }
    return pattern;
}

bool starts_with_whole_numbers(TextRows rows) {
    return !rows.empty() && std::ranges::all_of(rows, [](const TextRow& row) { return is_digits(row.cell(0)); });
}

bool counts_up(TextRows rows) {
    if (rows.empty()) return false;
    std::size_t number = rows[0].cell(0) == "0" ? 0 : 1;
    return std::ranges::all_of(rows, [&](const TextRow& row) { return row.cell(0) == std::to_string(number++); });
}

bool is_skipped_comment(const TextRow& row, const TableHints& hints) {
    return row.is_comment && !hints.is_entry(row.cell(0));
}

// Finds the titles, the header and the first rows of data under one delimiter.
class LayoutFinder {
public:
    LayoutFinder(const TableFile& file, const TableHints& hints, char delimiter) : hints_(hints) {
        layout_.delimiter = delimiter;
        for (TextRow& row : file.first_rows(delimiter)) {
            (is_skipped_comment(row, hints) ? comments_ : rows_).push_back(std::move(row));
        }
        const auto with_entry = std::ranges::find_if(rows_, [&](const TextRow& row) { return has_entry(row); });
        first_with_entry_ = with_entry - rows_.begin();
    }

    TextTable::Layout find() {
        const std::optional<std::size_t> header = find_header();
        const std::size_t titles = header ? *header : count_titles();
        layout_.titles.assign(rows_.begin(), rows_.begin() + titles);
        layout_.rows.assign(rows_.begin() + titles + (header ? 1 : 0), rows_.end());
        for (const TextRow& row : layout_.rows) {
            layout_.entries.resize(std::max(layout_.entries.size(), row.cells.size()));
            for (std::size_t column = 0; column < row.cells.size(); ++column) {
                layout_.entries[column] += hints_.is_entry(row.cells[column]) ? 1 : 0;
            }
        }
        if (header) {
            layout_.header = rows_[*header];
            shift_short_header();
        } else {
            find_commented_header();
        }
        return std::move(layout_);
    }

private:
    bool has_entry(const TextRow& row) const { return std::ranges::any_of(row.cells, hints_.is_entry); }
    TextRows below(std::size_t index) const { return TextRows(rows_).subspan(index + 1); }

    bool resembles_cells_below(std::size_t index, std::size_t column) const {
        const std::string& cell = rows_[index].cell(column);
        return std::ranges::any_of(below(index), [&](const TextRow& row) {
            return row.cells != rows_[index].cells && are_of_one_series(cell, row.cell(column));
        });
    }

    bool resembles_rows_below(std::size_t index) const {
        for (std::size_t column = 0; column < rows_[index].cells.size(); ++column) {
            if (resembles_cells_below(index, column)) return true;
        }
        return false;
    }

    bool has_known_headings(std::size_t index) const {
        std::size_t known = 0;
        for (std::size_t column = 0; column < rows_[index].cells.size(); ++column) {
            if (hints_.is_heading(rows_[index].cells[column]) && !resembles_cells_below(index, column)) ++known;
        }
        return known >= hints_.columns;
    }

    // pandas and R leave the row numbers without a heading, and pandas calls unnamed columns 0, 1 and so on.
    bool is_header_by_shape(std::size_t index) const {
        const TextRow& row = rows_[index];
        const bool has_corner = row.cell(0).empty();
        const std::size_t first = has_corner ? 1 : 0;
        if (row.cells.size() - first < hints_.columns || below(index).empty()) return false;
        bool is_numbered = true;
        for (std::size_t column = first; column < row.cells.size(); ++column) {
            is_numbered = is_numbered && row.cells[column] == std::to_string(column - first);
        }
        if (has_corner) return starts_with_whole_numbers(below(index)) && (is_numbered || !has_entry(row));
        if (has_entry(row) || resembles_rows_below(index)) return false;
        const bool is_short = row.cells.size() + 1 == rows_[index + 1].cells.size();
        return is_numbered || (is_short && row.text.starts_with('"') && counts_up(below(index)));
    }

    // A header is known by its words or its shape, and not by its lack of entries, which a mistyped row shares.
    std::optional<std::size_t> find_header() const {
        const std::size_t end = std::min({first_with_entry_ + 1, rows_.size(), max_title_rows + 1});
        for (std::size_t index = 0; index < end; ++index) {
            const TextRow& row = rows_[index];
            if (is_header_by_shape(index)) return index;
            if (index == first_with_entry_ && hints_.is_header_despite_entry && index + 1 < rows_.size() &&
                hints_.is_header_despite_entry(row, rows_[index + 1])) {
                return index;
            }
            if (index == first_with_entry_ || std::ranges::any_of(row.cells, has_sequence_ending)) break;
            if (has_known_headings(index)) return index;
            // In a table of one column, a single word is more likely a missing entry than a title.
            const bool is_one_word = row.cells.size() == 1 && row.cells[0].find(' ') == std::string::npos;
            if (is_one_word && hints_.columns == 1 && rows_.back().cells.size() == 1) break;
        }
        return std::nullopt;
    }

    std::size_t count_titles() const {
        if (!hints_.is_title || first_with_entry_ == rows_.size()) return 0;
        std::size_t count = 0;
        while (count < std::min(first_with_entry_, max_title_rows) && !resembles_rows_below(count) &&
               hints_.is_title(rows_[count], rows_[first_with_entry_])) {
            ++count;
        }
        return count;
    }

    std::size_t entries_under_headings(const TextRow& header, std::size_t shift) const {
        std::size_t count = 0;
        for (std::size_t column = shift; column < layout_.entries.size(); ++column) {
            if (hints_.is_heading(header.cell(column - shift))) count += layout_.entries[column];
        }
        return count;
    }

    // R writes no heading over its row names, but a header may also lack one for a last column of notes.
    void shift_short_header() {
        TextRow& header = layout_.header;
        if (header.cell(0).empty() || header.cells.size() + 1 != layout_.entries.size()) return;
        const std::size_t in_place = entries_under_headings(header, 0);
        const std::size_t shifted = entries_under_headings(header, 1);
        const auto is_wider = [&](const TextRow& row) { return row.cells.size() > header.cells.size(); };
        const bool has_row_names =
            std::ranges::all_of(layout_.rows, is_wider) &&
            (starts_with_whole_numbers(layout_.rows) || (in_place > 0 && layout_.entries[0] == 0));
        layout_.header_was_shifted = shifted > in_place || (shifted == in_place && has_row_names);
        if (layout_.header_was_shifted) header.cells.emplace(header.cells.begin());
    }

    // A comment above the data is its header if it has a cell for each column, and known headings over the entries.
    void find_commented_header() {
        const bool any_entry = first_with_entry_ < rows_.size();
        for (TextRow& comment : comments_) {
            if (layout_.rows.empty() || comment.line > layout_.rows[0].line) return;
            std::string& first = comment.cells[0];
            first = std::string(trimmed(first.substr(std::min(first.find_first_not_of('#'), first.size()))));
            if (first.empty() && comment.cells.size() > layout_.entries.size()) {
                comment.cells.erase(comment.cells.begin());
            }
            if (comment.cells.size() != layout_.entries.size()) continue;
            std::size_t known = 0;
            for (std::size_t column = 0; column < comment.cells.size(); ++column) {
                if (hints_.is_heading(comment.cells[column]) && (!any_entry || layout_.entries[column] > 0)) ++known;
            }
            if (known >= hints_.columns) layout_.header = comment;
        }
    }

    const TableHints& hints_;
    std::vector<TextRow> rows_;
    std::vector<TextRow> comments_;
    std::size_t first_with_entry_ = 0;
    TextTable::Layout layout_;
};

// The layout with the most entries in its best columns wins, and then one with a header. With neither to go by, the
// one that splits the most rows does.
auto layout_rank(const TextTable::Layout& layout, std::size_t columns) {
    std::vector<std::size_t> entries = layout.entries;
    std::ranges::sort(entries, std::greater<>());
    entries.resize(columns);
    const bool has_header = !layout.header.cells.empty();
    const auto is_wide_enough = [&](const TextRow& row) { return row.cells.size() >= columns; };
    const std::size_t total = std::accumulate(entries.begin(), entries.end(), std::size_t{0});
    return std::tuple(total, has_header,
                      total > 0 || has_header ? 0 : std::ranges::count_if(layout.rows, is_wide_enough));
}

}  // namespace

std::string heading_key(std::string_view text) {
    std::string key = lower_case(text);
    std::erase_if(key, [](unsigned char one) { return one < 0x80 && std::isalnum(one) == 0; });
    return key;
}

bool are_of_one_series(std::string_view a, std::string_view b) {
    if (a.size() > 2 && a.size() == b.size() && a.substr(0, a.size() - 1) == b.substr(0, b.size() - 1)) return true;
    const std::string pattern = series_pattern(a);
    return !pattern.empty() && pattern == series_pattern(b);
}

TextTable::TextTable(TableFile file, TableHints hints) : file_(std::move(file)), hints_(std::move(hints)) {
    std::vector<char> delimiters = file_.delimiters();
    if (hints_.columns == 1 || delimiters.empty()) delimiters.insert(delimiters.begin(), no_delimiter);
    layout_ = LayoutFinder(file_, hints_, delimiters[0]).find();
    for (const char delimiter : std::span(delimiters).subspan(1)) {
        Layout other = LayoutFinder(file_, hints_, delimiter).find();
        if (layout_rank(other, hints_.columns) > layout_rank(layout_, hints_.columns)) layout_ = std::move(other);
    }
}

std::optional<std::size_t> TextTable::column_named(const std::vector<std::string_view>& names) const {
    for (const std::string_view name : names) {
        for (std::size_t column = 0; column < layout_.header.cells.size(); ++column) {
            if (heading_key(heading(column)) == heading_key(name)) return column;
        }
    }
    return std::nullopt;
}

std::string TextTable::describe_column(std::size_t column) const {
    if (heading(column).empty()) return std::to_string(column + 1);
    return fmt::format("{} (\"{}\")", column + 1, printable(heading(column)));
}

bool TextTable::first_column_counts_up() const {
    return counts_up(layout_.rows);
}

bool TextTable::has_row_numbers() const {
    constexpr auto headings = std::to_array<std::string_view>(
        {"", "id", "idx", "index", "n", "no", "nr", "number", "pair", "pairid", "row", "rownumber", "unnamed0"});
    const bool is_named_so = std::ranges::find(headings, heading_key(heading(0))) != headings.end();
    return has_header() && is_named_so && width() > hints_.columns && starts_with_whole_numbers(layout_.rows) &&
           (heading(0).empty() || first_column_counts_up());
}

// Two stray quotes, such as ditto marks, make one cell of all the rows between them.
bool TextTable::hides_rows(const TextRow& row) const {
    const std::size_t newline = row.text.find('\n');
    if (newline == std::string_view::npos) return false;
    std::string rest(row.text.substr(newline));
    std::erase(rest, '"');
    const auto count_entries = [&](const TextRow& one) { return std::ranges::count_if(one.cells, hints_.is_entry); };
    std::ptrdiff_t entries = 0;
    split_rows(rest, delimiter(), [&](const TextRow& inner) {
        entries = std::max(entries, count_entries(inner));
        return true;
    });
    return entries >= static_cast<std::ptrdiff_t>(hints_.columns);
}

std::vector<std::string> TextTable::for_each_row(const std::function<void(const TextRow&)>& visit,
                                                 const CellsWanted& wanted) const {
    std::vector<std::string> warnings;
    const auto warn = [&](const TextRow& row, std::string_view text) {
        warnings.push_back(fmt::format("{}: {}", file_.place(row.line), text));
    };
    for (const TextRow& title : layout_.titles) {
        const std::string& text = title.cells.size() == 1 ? title.cells[0] : title.text;
        warn(title, fmt::format("\"{}\" was taken for a title", printable(text)));
    }
    if (layout_.header_was_shifted && entries_in(0) > 0) {
        warn(layout_.header, "the header is one cell short, so the first column was taken for row numbers");
    }
    if (layout_.rows.empty()) return warnings;
    const auto visit_data = [&](const TextRow& row) {
        // Tables that were joined with `cat` repeat their header.
        if (row.line < layout_.rows[0].line || is_skipped_comment(row, hints_) || row.text == layout_.header.text) {
            return true;
        }
        if (hides_rows(row)) warn(row, "a quote runs on into the lines below, which were not read as rows; close it");
        visit(row);
        return true;
    };
    file_.for_each_row(delimiter(), visit_data, wanted);
    return warnings;
}

}  // namespace lcsk::io
