#include "io/input/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "io/input/encoding.hpp"
#include "io/input/text_reader.hpp"

namespace lcsk::io {
namespace {

constexpr std::ptrdiff_t max_table_lines = 10'000'000;
constexpr std::size_t max_table_columns = 1000;
constexpr std::size_t first_row_count = 200;

bool is_comment_line(std::string_view line) {
    constexpr auto spreadsheet_errors =
        std::to_array<std::string_view>({"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"});
    return line.starts_with('#') &&
           std::ranges::none_of(spreadsheet_errors, [&](std::string_view error) { return line.starts_with(error); });
}

bool holds_no_cell(std::string_view line) {
    const bool is_rule = line.size() >= 3 && line.find_first_not_of("-=+|: \t") == line.npos &&
                         (line.find("---") != line.npos || line.find("===") != line.npos);
    return is_rule || line.starts_with("```") || line.find_first_not_of(",; \t") == line.npos;
}

class CellSplitter {
public:
    CellSplitter(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

    // Reads one row, and returns the text from the newline that ends it.
    std::string_view read_row(std::vector<std::string>& cells) {
        cells.clear();
        for (;; rest_.remove_prefix(1)) {
            rest_ = without_padding(rest_);
            std::optional<std::string> cell = read_quoted();
            if (!cell) cell = read_plain();
            if (cells.size() < max_table_columns) cells.push_back(std::move(*cell));
            if (rest_.empty() || rest_[0] == '\n') break;
        }
        while (!cells.empty() && cells.back().empty()) cells.pop_back();
        return rest_;
    }

private:
    bool splits_at_blanks() const { return delimiter_ == any_blanks || delimiter_ == wide_gaps; }

    bool at_end_of_cell(std::string_view text) const {
        if (text.empty() || text[0] == '\n' || text[0] == delimiter_) return true;
        return splits_at_blanks() && (text[0] == '\t' || text.starts_with("  ") || text.starts_with(" \t"));
    }

    std::string_view without_padding(std::string_view text) const {
        while (leading_blank_bytes(text) > 0 && text[0] != '\n' && (splits_at_blanks() || text[0] != delimiter_)) {
            text.remove_prefix(leading_blank_bytes(text));
        }
        return text;
    }

    std::string read_plain() {
        const std::string_view start = rest_;
        while (!at_end_of_cell(rest_)) rest_.remove_prefix(1);
        return std::string(trimmed(start.substr(0, start.size() - rest_.size())));
    }

    std::optional<std::string> read_quoted() {
        if (!rest_.starts_with('"')) return std::nullopt;
        std::string cell;
        std::string_view after = rest_.substr(1);
        for (;; after.remove_prefix(1)) {
            const std::size_t quote = after.find('"');
            if (quote == after.npos) return std::nullopt;
            cell += after.substr(0, quote);
            after.remove_prefix(quote + 1);
            if (!after.starts_with('"')) break;
            cell += '"';
        }
        if (!at_end_of_cell(after)) after = without_padding(after);
        if (!at_end_of_cell(after)) return std::nullopt;
        rest_ = after;
        return std::string(trimmed(cell));
    }

    std::string_view rest_;
    char delimiter_;
};

// Removes Excel's `sep=;` from the first line, and returns the delimiter that it names.
std::optional<char> take_separator_line(std::string& text) {
    const std::size_t start = text.find_first_not_of(" \n");
    const std::size_t length = std::min(text.find('\n', start), text.size()) - start;
    std::string line = lower_case(std::string_view(text).substr(start, length));
    std::erase(line, '"');
    constexpr std::string_view key = "sep=";
    if (!line.starts_with(key) || line.find_first_not_of(",; \t", key.size() + 1) != line.npos) return std::nullopt;
    text.erase(start, length);
    return line.size() > key.size() ? line[key.size()] : '\t';
}

}  // namespace

const std::string& TextRow::cell(std::size_t column) const {
    static const std::string empty;
    return column < cells.size() ? cells[column] : empty;
}

void split_rows(std::string_view text, char delimiter, const std::function<bool(const TextRow&)>& visit) {
    TextRow row;
    for (row.line = 1; !text.empty();) {
        std::string_view whole = text.substr(0, text.find('\n'));
        if (!holds_no_cell(trimmed(whole))) {
            // A quote in a comment must not reach into the lines below.
            row.is_comment = is_comment_line(trimmed(whole));
            const std::string_view rest = CellSplitter(row.is_comment ? whole : text, delimiter).read_row(row.cells);
            whole = text.substr(0, rest.data() - text.data());
            row.text = trimmed(whole);
            if (!row.cells.empty() && !visit(row)) return;
        }
        row.line += 1 + std::ranges::count(whole, '\n');
        text.remove_prefix(std::min(whole.size() + 1, text.size()));
    }
}

TableFile::TableFile(InputFile& file, std::string_view what, std::uint64_t memory_bytes, std::uint64_t most_bytes)
    : name_(file.name()) {
    std::string text = read_text(file, std::min(most_bytes, memory_bytes), what);
    const std::string_view content = trimmed(text);
    if (content.empty()) file.refuse("the file is empty");
    const bool is_embl = content.starts_with("ID   ") && content.find("\nSQ   ") != content.npos;
    if (content.starts_with('>') || content.starts_with("LOCUS  ") || content.starts_with("##gff") || is_embl) {
        file.refuse(fmt::format("looks like a sequence file, not {}", what));
    }
    if (std::ranges::count(text, '\n') > max_table_lines) {
        file.refuse(fmt::format("more than 10,000,000 lines, the limit for {}", what));
    }
    if (const std::optional<char> stated = take_separator_line(text)) {
        std::erase(delimiters_, *stated);
        delimiters_.insert(0, 1, *stated);
    }
    text_ = std::make_shared<const std::string>(std::move(text));
}

std::string TableFile::place(std::uint32_t line) const {
    return fmt::format("{}:{}", name_, line);
}

std::vector<char> TableFile::delimiters() const {
    std::vector<char> found;
    for (const char delimiter : delimiters_) {
        const auto is_split = [](const TextRow& row) { return row.cells.size() > 1; };
        if (std::ranges::any_of(first_rows(delimiter), is_split)) found.push_back(delimiter);
    }
    return found;
}

std::vector<TextRow> TableFile::first_rows(char delimiter) const {
    std::vector<TextRow> rows;
    std::size_t comments = 0;
    split_rows(text(), delimiter, [&](const TextRow& row) {
        if (row.is_comment && comments == first_row_count) return true;
        comments += row.is_comment ? 1 : 0;
        rows.push_back(row);
        return rows.size() - comments < first_row_count;
    });
    return rows;
}

}  // namespace lcsk::io
