#include "io/input/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "io/base/text.hpp"
#include "io/input/formats.hpp"
#include "io/input/text_reader.hpp"

namespace lcsk::io {
namespace {

constexpr std::size_t first_row_count = 200;
// A quoted cell may run on for at least this far.
constexpr std::size_t look_ahead_bytes = 128 << 10;
constexpr std::size_t max_line_bytes = 64 << 20;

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

    // Returns the text from the newline that ends the row.
    std::string_view read_row(TextRow& row, std::size_t wanted) {
        for (row.width = 0;; rest_.remove_prefix(1)) {
            rest_ = without_padding(rest_);
            const std::optional<std::string> quoted = read_quoted();
            const std::string_view cell = quoted ? std::string_view(*quoted) : read_plain();
            if (row.width < wanted) {
                if (row.width == row.cells.size()) row.cells.emplace_back();
                row.cells[row.width] = cell;
            }
            ++row.width;
            if (rest_.empty() || rest_[0] == '\n') break;
            if (row.width != wanted) continue;
            const std::string_view unread = rest_.substr(0, rest_.find('\n'));
            if (unread.find('"') != unread.npos) continue;
            rest_.remove_prefix(unread.size());
            break;
        }
        row.cells.resize(std::min(row.width, wanted));
        while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
        if (splits_at_blanks()) row.width = row.cells.size();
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

    std::string_view read_plain() {
        const std::string_view start = rest_;
        while (!at_end_of_cell(rest_)) rest_.remove_prefix(1);
        return trimmed(start.substr(0, start.size() - rest_.size()));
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

// Visits the rows that start before the last `reserve` bytes, and removes them from `text`. `row` carries the line
// number from call to call. Returns false once `visit` does.
bool take_rows(std::string_view& text, std::size_t reserve, char delimiter, TextRow& row, const TextRowVisitor& visit,
               const CellsWanted& wanted) {
    while (text.size() > reserve) {
        std::string_view whole = text.substr(0, text.find('\n'));
        const std::size_t line_bytes = whole.size();
        if (!holds_no_cell(trimmed(whole))) {
            const std::size_t cells = wanted ? wanted(row.line) : max_table_columns;
            // A quote in a comment must not reach into the lines below.
            row.is_comment = is_comment_line(trimmed(whole));
            const std::string_view rest =
                CellSplitter(row.is_comment ? whole : text, delimiter).read_row(row, std::max<std::size_t>(cells, 1));
            whole = text.substr(0, rest.data() - text.data());
            if (cells > 0 && !row.cells.empty()) {
                row.text = trimmed(whole);
                if (!visit(row)) return false;
            }
        }
        row.line += 1 + std::ranges::count(whole.substr(line_bytes), '\n');
        text.remove_prefix(std::min(whole.size() + 1, text.size()));
    }
    return true;
}

// Appends whole lines until `text` has `bytes`. Returns false at the end of the file.
bool read_lines(TextReader& reader, std::string& text, std::size_t bytes) {
    while (text.size() < bytes || !text.ends_with('\n')) {
        std::string_view piece = reader.peek();
        if (piece.empty()) return false;
        if (const std::size_t end = piece.find('\n', bytes - std::min(bytes, text.size())); end != piece.npos) {
            piece = piece.substr(0, end + 1);
        }
        const std::string_view clean = piece.substr(0, piece.find('\0'));
        text += clean;
        reader.consume(clean.size());
        if (clean.size() < piece.size()) reader.refuse("a zero byte in the text; the file is corrupt");
        if (text.size() > bytes + max_line_bytes) reader.refuse("a line of over 64 MiB, the limit for a table");
    }
    return true;
}

// The delimiter that Excel's `sep=;` names.
std::optional<char> stated_delimiter(std::string_view first_line) {
    std::string line = lower_case(first_line);
    std::erase(line, '"');
    constexpr std::string_view key = "sep=";
    if (!line.starts_with(key) || line.find_first_not_of(",; \t", key.size() + 1) != line.npos) return std::nullopt;
    return line.size() > key.size() ? line[key.size()] : '\t';
}

constexpr std::uint64_t max_held_bytes = std::uint64_t{256} << 20;

TextReader reader_of(InputFile& file) {
    return {file, max_held_bytes, [](std::uint64_t /*bytes*/) {}};
}

}  // namespace

const std::string& TextRow::cell(std::size_t column) const {
    static const std::string empty;
    return column < cells.size() ? cells[column] : empty;
}

void split_rows(std::string_view text, char delimiter, const TextRowVisitor& visit) {
    TextRow row;
    row.line = 1;
    take_rows(text, 0, delimiter, row, visit, {});
}

TableFile::TableFile(const std::string& path, std::string_view what, const engine::Stop& stop)
    : file_(std::make_shared<InputFile>(path, printable(path), stop)), what_(what) {
    TextReader reader = reader_of(*file_);
    if (!reader.skip_blanks()) file_->refuse("the file is empty");
    const std::uint64_t first_line = reader.line_number();
    const std::string_view start = reader.peek(Stream::max_look_ahead);
    const bool is_embl = start.starts_with("ID   ") && has_embl_lines(start);
    if (start.starts_with('>') || start.starts_with("LOCUS  ") || start.starts_with("##gff") || is_embl) {
        file_->refuse(fmt::format("looks like a sequence file, not {}", what_));
    }
    if (const std::optional<char> stated = stated_delimiter(start.substr(0, start.find('\n')))) {
        separator_line_ = first_line;
        std::erase(delimiters_, *stated);
        delimiters_.insert(0, 1, *stated);
    }
}

void TableFile::check_size(std::uint64_t memory_bytes) const {
    constexpr std::uint64_t max_lines = 10'000'000;
    TextReader reader(*file_, max_held_bytes, size_limit(*file_, std::min(memory_bytes, max_held_bytes), what_));
    while (!reader.peek().empty()) reader.consume(reader.peek().size());
    if (reader.line_number() > max_lines + 1) {
        file_->refuse(fmt::format("more than 10,000,000 lines, the limit for {}", what_));
    }
}

void TableFile::for_each_row(char delimiter, const TextRowVisitor& visit, const CellsWanted& wanted) const {
    TextReader reader = reader_of(*file_);
    TextRow row;
    for (row.line = 1; row.line <= separator_line_; ++row.line) reader.skip_line();
    std::string text;
    for (bool has_more = true; has_more;) {
        has_more = read_lines(reader, text, text.size() + 4 * look_ahead_bytes);
        std::string_view rest = text;
        if (!take_rows(rest, has_more ? look_ahead_bytes : 0, delimiter, row, visit, wanted)) return;
        text.erase(0, text.size() - rest.size());
    }
}

std::string TableFile::place(std::uint32_t line) const {
    return fmt::format("{}:{}", name(), line);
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
    for_each_row(delimiter, [&](const TextRow& row) {
        if (row.is_comment && comments == first_row_count) return true;
        comments += row.is_comment ? 1 : 0;
        rows.push_back(row);
        return rows.size() - comments < first_row_count;
    });
    return rows;
}

}  // namespace lcsk::io
