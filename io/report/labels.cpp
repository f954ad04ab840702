#include "io/report/labels.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <unordered_set>
#include <utility>

#include "io/base/text.hpp"
#include "io/metadata/genome_table.hpp"
#include "io/report/colours.hpp"

namespace lcsk::io {
namespace {

// The table's cells for each sequence, column by column. Accents are joined, so that equal labels are equal text.
std::vector<std::vector<std::string>> cells_by_sequence(const GenomeTable& genomes,
                                                        std::span<const SequenceRow> sequences,
                                                        std::vector<std::string>& warnings) {
    const TextTable& table = genomes.table();
    std::vector<std::vector<std::string>> columns(std::max(table.width(), table.header().cells.size()));
    std::vector<std::uint32_t> lines(sequences.size());
    std::string ambiguity;
    warnings = genomes.for_each_match([&](const GenomeMatch& match, const TextRow& row) {
        if (match.is_ambiguous()) {
            if (ambiguity.empty()) ambiguity = genomes.describe_ambiguity(match, row);
            return;
        }
        columns.resize(std::max(columns.size(), row.cells.size()));
        const std::uint32_t earlier = std::exchange(lines[match.genome], row.line);
        for (std::size_t column = table.has_row_numbers() ? 1 : 0; column < columns.size(); ++column) {
            if (column == genomes.key_column()) continue;
            std::string cell = with_accents(row.cell(column));
            columns[column].resize(sequences.size());
            if (earlier != 0 && cell != columns[column][match.genome]) {
                throw InputError(fmt::format(R"({}: "{}" is also on line {}, with other values; keep one of the two)",
                                             table.file().place(row.line), printable(sequences[match.genome].name),
                                             earlier));
            }
            columns[column][match.genome] = std::move(cell);
        }
    });
    const std::ptrdiff_t count = std::ranges::count(lines, 0U);
    if (count == std::ssize(lines)) throw InputError(ambiguity.empty() ? genomes.describe_no_match() : ambiguity);
    if (!ambiguity.empty()) warnings.push_back(ambiguity);
    std::vector<std::string> lacking;
    for (std::size_t sequence = 0; sequence < lines.size() && lacking.size() < 5; ++sequence) {
        if (lines[sequence] == 0) lacking.push_back(printable(sequences[sequence].name));
    }
    if (count > 0) {
        warnings.push_back(fmt::format("{} has no row for {} of the {} sequences: {}{}", table.file().name(), count,
                                       lines.size(), fmt::join(lacking, ", "),
                                       count > std::ssize(lacking) ? ", ..." : ""));
    }
    return columns;
}

// A column without a heading of its own is known by its number.
std::string distinct_heading(const TextTable& table, std::size_t column, std::vector<std::string>& warnings) {
    std::string heading = with_accents(table.heading(column));
    if (heading.empty()) return fmt::format("column {}", column + 1);
    for (std::size_t earlier = 0; earlier < column; ++earlier) {
        if (lower_case(with_accents(table.heading(earlier))) != lower_case(heading)) continue;
        warnings.push_back(fmt::format("{}: columns {} and {} have the same heading, and are shown apart; rename one",
                                       table.file().name(), earlier + 1, table.describe_column(column)));
        return fmt::format("{} (column {})", heading, column + 1);
    }
    return heading;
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
    const GenomeTable genomes(file, sequences, {.file_names_its_records = true});
    const TextTable& table = genomes.table();
    const std::size_t key_column = genomes.key_column();
    Labels labels;
    std::vector<std::vector<std::string>> cells = cells_by_sequence(genomes, sequences, labels.warnings);

    std::optional<std::size_t> names;
    for (const std::string_view heading : {"label", "display name", "display", "alias", "name"}) {
        const std::optional<std::size_t> found = table.column_named({heading});
        if (!names && found != key_column) names = found;
    }
    if (!table.has_header() && table.width() > key_column + 1) names = key_column + 1;

    for (std::size_t index = 0; index < cells.size(); ++index) {
        Labels::Column column{distinct_heading(table, index, labels.warnings), std::move(cells[index])};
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
