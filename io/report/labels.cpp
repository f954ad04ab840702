#include "io/report/labels.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "io/input/encoding.hpp"
#include "io/input/file_names.hpp"
#include "io/input/table.hpp"
#include "io/report/colours.hpp"

namespace lcsk::io {
namespace {

// Gives "GCF_000005845.2" for "RS_GCF_000005845.2" and for "GCF_000005845.2_ASM584v2_genomic", and else nothing.
std::string assembly_accession_in(std::string_view name) {
    if (name.starts_with("RS_") || name.starts_with("GB_")) name.remove_prefix(3);
    if (!name.starts_with("GCF_") && !name.starts_with("GCA_")) return "";
    return std::string(name.substr(0, name.find('_', 4)));
}

std::string_view last_part_of(std::string_view path) {
    return path.substr(path.find_last_of("/\\") + 1);
}

// Finds the sequences that a cell stands for. A file stands for all its records.
class LabelKeys {
public:
    explicit LabelKeys(std::span<const SequenceRow> sequences) {
        for (std::size_t row = 0; row < sequences.size(); ++row) {
            const SequenceRow& sequence = sequences[row];
            by_name_[sequence.name].push_back(row);
            by_path_[sequence.path].push_back(row);
            by_file_[std::string(without_endings(last_part_of(sequence.path)))].push_back(row);
            by_accession_[assembly_accession_in(sequence.name)].push_back(row);
        }
        // A name such as contigs.fa, which several folders hold, stands for none of them.
        std::erase_if(by_file_, [&](const auto& file) {
            return std::ranges::any_of(
                file.second, [&](std::size_t row) { return sequences[row].path != sequences[file.second[0]].path; });
        });
    }

    std::span<const std::size_t> find(const std::string& cell) const {
        std::span<const std::size_t> found = look_up(by_name_, cell);
        if (found.empty()) found = look_up(by_path_, cell);
        // A name may start with the folders that tell it from others.
        for (std::string_view tail = without_endings(cell); found.empty() && !tail.empty();) {
            found = look_up(by_name_, std::string(tail));
            tail.remove_prefix(std::min(tail.find('/'), tail.size() - 1) + 1);
        }
        if (found.empty()) found = look_up(by_file_, cell);
        if (found.empty()) found = look_up(by_file_, std::string(without_endings(last_part_of(cell))));
        if (found.empty()) found = look_up(by_accession_, assembly_accession_in(cell));
        return found;
    }

private:
    using Rows = std::unordered_map<std::string, std::vector<std::size_t>>;

    static std::span<const std::size_t> look_up(const Rows& rows, const std::string& key) {
        const auto found = rows.find(key);
        return key.empty() || found == rows.end() ? std::span<const std::size_t>() : found->second;
    }

    Rows by_name_, by_path_, by_file_, by_accession_;
};

bool is_heading_of_keys(const std::string& cell) {
    std::string word = lower_case(cell);
    std::erase_if(word, [](char letter) { return letter < 'a' || letter > 'z'; });
    return is_one_of(word,
                     "accession assembly assemblyaccession bin binid contig file filename genome genomeid genomes id "
                     "isolate name path sample sampleid sequence strain usergenome");
}

// Headings are the user's own words. Failing a known one, the header is a full row above the first sequence that
// shares no cell with the rows below, and whose cells are of no series with their names.
std::optional<TextRow> guess_label_header(const TextTable& table, const TableHints::CellTest& is_entry) {
    const std::vector<TextRow>& rows = table.first_rows();
    for (auto row = rows.begin(); row != rows.end() && std::ranges::none_of(row->cells, is_entry); ++row) {
        const auto is_like = [&](const TextRow& below) {
            for (std::size_t column = 0; column < row->cells.size() && below.cells != row->cells; ++column) {
                const std::string& cell = row->cells[column];
                if (!cell.empty() && cell == below.cell(column)) return true;
                if (is_entry(below.cell(column)) && are_of_one_series(cell, below.cell(column))) return true;
            }
            return false;
        };
        const bool next_is_as_wide = row + 1 != rows.end() && row[1].cells.size() <= row->cells.size();
        const bool is_full =
            row->cells.size() == table.width() || (row->cells.size() + 1 == table.width() && row + 1 != rows.end() &&
                                                   !next_is_as_wide && is_entry(row[1].cell(0)));
        if (is_full && std::none_of(row + 1, rows.end(), is_like)) return *row;
    }
    return std::nullopt;
}

TextTable open_label_table(const TableFile& file, const LabelKeys& keys) {
    TableHints hints;
    hints.is_entry = [&keys](const std::string& cell) { return !keys.find(cell).empty(); };
    hints.is_heading = is_heading_of_keys;
    TextTable table(file, hints);
    // A whole line that ends in a path passes for one.
    if (table.delimiter() == no_delimiter) {
        hints.columns = 2;
        table = TextTable(file, hints);
    }
    const std::optional<TextRow> header = table.has_header() ? std::nullopt : guess_label_header(table, hints.is_entry);
    if (!header) return table;
    hints.columns = header->cells.size() - std::ranges::count(header->cells, "");
    hints.columns = std::min<std::size_t>(hints.columns, 2);
    hints.is_heading = [cells = header->cells](const std::string& cell) {
        return !cell.empty() && std::ranges::count(cells, cell) > 0;
    };
    return {file, hints};
}

std::size_t find_key_column(const TextTable& table, const LabelKeys& keys, std::span<const SequenceRow> sequences) {
    std::vector<std::unordered_set<std::size_t>> named(table.width());
    table.for_each_row([&](const TextRow& row) {
        for (std::size_t column = 0; column < named.size(); ++column) {
            const std::span<const std::size_t> found = keys.find(row.cell(column));
            named[column].insert(found.begin(), found.end());
        }
    });
    const auto most = std::ranges::max_element(named, {}, [](const auto& rows) { return rows.size(); });
    if (most != named.end() && !most->empty()) return most - named.begin();
    throw InputError(
        fmt::format("{}: no column names any of the sequences; it needs their names or files, such as \"{}\"",
                    table.file().name(), printable(sequences.empty() ? "" : sequences.front().name)));
}

// Gives the table's row for each sequence. One that the table lacks has a row of line 0.
std::vector<TextRow> rows_by_sequence(const TextTable& table, const LabelKeys& keys, std::size_t key_column,
                                      std::span<const SequenceRow> sequences, std::vector<std::string>& warnings) {
    std::vector<TextRow> rows(sequences.size());
    warnings = table.for_each_row([&](const TextRow& row) {
        for (const std::size_t sequence : keys.find(row.cell(key_column))) {
            TextRow& earlier = rows[sequence];
            for (std::size_t column = table.has_row_numbers() ? 1 : 0; column < table.width(); ++column) {
                if (earlier.line == 0 || column == key_column || earlier.cell(column) == row.cell(column)) continue;
                throw InputError(fmt::format(R"({}: "{}" is also on line {}, with other values; keep one of the two)",
                                             table.file().place(row.line), printable(sequences[sequence].name),
                                             earlier.line));
            }
            earlier = row;
        }
    });
    std::vector<std::string> lacking;
    for (std::size_t sequence = 0; sequence < rows.size() && lacking.size() < 5; ++sequence) {
        if (rows[sequence].line == 0) lacking.push_back(printable(sequences[sequence].name));
    }
    if (const std::ptrdiff_t count = std::ranges::count(rows, 0U, &TextRow::line); count > 0) {
        warnings.push_back(fmt::format("{} has no row for {} of the {} sequences: {}{}", table.file().name(), count,
                                       rows.size(), fmt::join(lacking, ", "),
                                       count > std::ssize(lacking) ? ", ..." : ""));
    }
    return rows;
}

// Whether it is a column of words that differ in every row, and are too many for colours.
bool tells_sequences_apart(const Labels::Column& column) {
    std::unordered_set<std::string_view> seen;
    for (const std::string& cell : column.cells) {
        if (!cell.empty() && (number_in_cell(cell) || !seen.insert(cell).second)) return false;
    }
    return seen.size() > category_colours.size();
}

}  // namespace

Labels read_labels(const TableFile& file, std::span<const SequenceRow> sequences) {
    const LabelKeys keys(sequences);
    const TextTable table = open_label_table(file, keys);
    const std::size_t key_column = find_key_column(table, keys, sequences);
    Labels labels;
    const std::vector<TextRow> rows = rows_by_sequence(table, keys, key_column, sequences, labels.warnings);

    // R writes no heading over its row names.
    const bool header_is_short = table.has_header() && key_column == 0 && !table.heading(0).empty() &&
                                 !is_heading_of_keys(table.heading(0)) && table.heading(table.width() - 1).empty();
    std::optional<std::size_t> names;
    for (const std::string_view heading : {"label", "display name", "display", "alias", "name"}) {
        const std::optional<std::size_t> found = table.column_named({heading});
        if (!names && found && *found + (header_is_short ? 1 : 0) != key_column)
            names = *found + (header_is_short ? 1 : 0);
    }
    if (!table.has_header() && table.width() > key_column + 1) names = key_column + 1;

    for (std::size_t index = 0; index < table.width(); ++index) {
        if (index == key_column || (index == 0 && table.has_row_numbers())) continue;
        Labels::Column column{table.heading(header_is_short ? index - 1 : index), {}};
        if (column.heading.empty()) column.heading = fmt::format("column {}", index + 1);
        for (const TextRow& row : rows) column.cells.push_back(row.cell(index));
        if (std::ranges::all_of(column.cells, &std::string::empty)) continue;
        if (!names && tells_sequences_apart(column)) names = index;
        if (names == index) {
            labels.display_names = std::move(column.cells);
        } else {
            labels.columns.push_back(std::move(column));
        }
    }
    if (labels.display_names.empty() && labels.columns.empty()) {
        throw InputError(
            fmt::format("{}: the table has only names; add a column \"label\", or columns of metadata", file.name()));
    }
    return labels;
}

std::optional<double> number_in_cell(std::string_view cell) {
    const std::string text =
        replaced(std::string(cell.substr(0, cell.size() - (cell.ends_with('%') ? 1 : 0))), ",", ".");
    // A leading zero marks a code, and a comma before three digits may part thousands or decimals.
    const bool is_code = cell.size() > 1 && cell[0] == '0' && is_digits(cell.substr(1, 1));
    const bool is_unclear = cell.size() > 4 && cell[cell.size() - 4] == ',' && !cell.starts_with("0,");
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    const bool is_number = error == std::errc() && end == text.data() + text.size() && std::isfinite(number);
    return is_number && !is_code && !is_unclear ? std::optional(number) : std::nullopt;
}

}  // namespace lcsk::io
