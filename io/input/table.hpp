// The one reader of lists, sample sheets and tables. It finds the delimiter, titles, header and row numbers, and tells
// of each column what it is called and what it holds. A row that may be data is never left out without a warning.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/input/table_file.hpp"

namespace lcsk::io {

// What the caller knows about its table. An entry is a cell that is known to be data, such as the name of a sequence.
struct TableHints {
    using CellTest = std::function<bool(const std::string& cell)>;

    // The caller wants this many columns, and a header has at least as many known headings.
    std::size_t columns = 1;
    CellTest is_heading = [](const std::string& /*cell*/) { return false; };
    CellTest is_entry = [](const std::string& /*cell*/) { return false; };
    // In a table without a header: decides about the rows above the first one that has an entry.
    std::function<bool(const TextRow& row, const TextRow& first_with_entry)> is_title;
    // A heading may happen to be an entry too. Decides whether the first row that has one is the header.
    std::function<bool(const TextRow& row, const TextRow& next)> is_header_despite_entry;
};

class TextTable {
public:
    // Takes the delimiter under which the first rows hold the most entries. `hints` is used for as long as the table.
    TextTable(TableFile file, TableHints hints);

    const TableFile& file() const { return file_; }
    char delimiter() const { return layout_.delimiter; }
    std::size_t width() const { return layout_.entries.size(); }

    bool has_header() const { return !layout_.header.cells.empty(); }
    const TextRow& header() const { return layout_.header; }
    // For a header that has no cell over the row names, as R writes it.
    void move_headings_right() { layout_.header.cells.emplace(layout_.header.cells.begin()); }
    // Empty for a column without a heading.
    const std::string& heading(std::size_t column) const { return layout_.header.cell(column); }
    // The column of the first of these names that the header has. Only letters and digits count, in any case.
    std::optional<std::size_t> column_named(const std::vector<std::string_view>& names) const;
    // Such as `3 ("note")`, for messages.
    std::string describe_column(std::size_t column) const;

    // What the first rows of data hold.
    const std::vector<TextRow>& first_rows() const { return layout_.rows; }
    std::size_t entries_in(std::size_t column) const { return column < width() ? layout_.entries[column] : 0; }
    bool first_column_counts_up() const;
    // Whether the header shows that the first column holds row numbers.
    bool has_row_numbers() const;

    // Visits every row of data, and returns warnings about what was left out.
    std::vector<std::string> for_each_row(const std::function<void(const TextRow&)>& visit,
                                          const CellsWanted& wanted = {}) const;

    // The table as it reads under one delimiter.
    struct Layout {
        char delimiter = no_delimiter;
        std::vector<TextRow> titles;
        TextRow header;
        std::vector<TextRow> rows;
        std::vector<std::size_t> entries;
        bool header_was_shifted = false;
    };

private:
    bool hides_rows(const TextRow& row) const;

    TableFile file_;
    TableHints hints_;
    Layout layout_;
};

// The letters and digits of a heading, in lower case: "completeness" for "Completeness (%)".
std::string heading_key(std::string_view text);

// Whether two names look like members of one series, as "Genome_2" and "genome17", or "runA" and "runB", do.
bool are_of_one_series(std::string_view a, std::string_view b);

}  // namespace lcsk::io
