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
    std::string_view text;           // It points into the TableFile, and has no blanks at either end.
    std::vector<std::string> cells;  // They are trimmed and unquoted, and the empty ones at the end are left out.
    bool is_comment = false;

    // A cell beyond the end of the row is empty.
    const std::string& cell(std::size_t column) const;
};

// Hands each row to `visit` until that returns false. Empty rows, ruled lines and code fences are left out. Quotes are
// as in RFC 4180, and one that does not enclose a whole cell is plain text.
void split_rows(std::string_view text, char delimiter, const std::function<bool(const TextRow&)>& visit);

// Copies share the text.
class TableFile {
public:
    static constexpr std::uint64_t max_bytes = std::uint64_t{256} << 20;

    // Reads the whole file, or throws InputError. `what` says what it should be, as in "a list of paths".
    TableFile(InputFile& file, std::string_view what, std::uint64_t memory_bytes = max_bytes,
              std::uint64_t most_bytes = max_bytes);

    const std::string& name() const { return name_; }
    // Returns text such as "pairs.csv:3".
    std::string place(std::uint32_t line) const;
    // Excel's `sep=` line is not part of the text.
    std::string_view text() const { return *text_; }

    // Returns the delimiters that split some of the first rows, the likeliest first. Names may hold commas and
    // semicolons, so the text alone does not tell which is right.
    std::vector<char> delimiters() const;
    // Returns enough rows to judge the table by, with the comments among them.
    std::vector<TextRow> first_rows(char delimiter) const;

private:
    std::string name_;
    std::shared_ptr<const std::string> text_;
    std::string delimiters_{'\t', ';', ',', wide_gaps, any_blanks, '|'};
};

}  // namespace lcsk::io
