// Splits the text of a table into rows and cells, as people and spreadsheets write them. TextTable finds their meaning.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/input/input_file.hpp"

namespace lcsk::io {

// A delimiter is the character between cells, or one of these three.
inline constexpr char any_blanks = ' ';
inline constexpr char wide_gaps = '\v';  // A tab or two spaces end a cell, as in a table aligned for the screen.
inline constexpr char no_delimiter = '\n';

struct TextRow {
    std::uint32_t line = 0;
    std::string text;                // Without blanks at either end.
    std::vector<std::string> cells;  // Trimmed and unquoted, without the empty ones at the end.
    std::size_t width = 0;           // Counts those too.
    bool is_comment = false;

    // Empty beyond the end of the row.
    const std::string& cell(std::size_t column) const;
};

// Returns false to stop.
using TextRowVisitor = std::function<bool(const TextRow&)>;
// How many leading cells of the row on this line are needed; 0 skips the row. Saves time in a wide table.
using CellsWanted = std::function<std::size_t(std::uint32_t line)>;
inline constexpr std::size_t max_table_columns = 1000;

// Empty rows, ruled lines and code fences are left out. Quotes are as in RFC 4180, and one that does not enclose a
// whole cell is plain text.
void split_rows(std::string_view text, char delimiter, const TextRowVisitor& visit);

// Streams the file anew for each pass, in constant memory. Copies share the open file, so one thread at a time.
class TableFile {
public:
    // `what` says what the file should be, as in "a list of paths". `stop` must outlive the table. Throws InputError.
    TableFile(const std::string& path, std::string_view what, const engine::Stop& stop);

    // For a table whose every row will be held: refuses one of over 256 MiB, `memory_bytes` or 10,000,000 lines.
    void check_size(std::uint64_t memory_bytes) const;

    const std::string& name() const { return file_->name(); }
    // Such as "pairs.csv:3".
    std::string place(std::uint32_t line) const;

    // The delimiters that split some of the first rows, the likeliest first. Names may hold commas and semicolons, so
    // the text alone does not tell which is right.
    std::vector<char> delimiters() const;
    // Enough rows to judge the table by, with the comments among them.
    std::vector<TextRow> first_rows(char delimiter) const;
    // As split_rows, without Excel's `sep=` line.
    void for_each_row(char delimiter, const TextRowVisitor& visit, const CellsWanted& wanted = {}) const;

private:
    std::shared_ptr<InputFile> file_;
    std::string what_;
    std::uint32_t separator_line_ = 0;
    std::string delimiters_{'\t', ';', ',', wide_gaps, any_blanks, '|'};
};

}  // namespace lcsk::io
