#include "io/export/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "io/base/error.hpp"
#include "io/export/tree.hpp"

namespace lcsk::io {
namespace {

// A job with references leaves out the pairs among its queries and those among its references, unless it has none.
Matrix gather_square(ResultsSource& source, const PairColumn& value, ExportFormat format) {
    std::vector<std::int64_t> all(source.overview().sequences.size());
    std::iota(all.begin(), all.end(), 0);
    for (const auto role : {&SequenceRow::is_query, &SequenceRow::is_reference}) {
        if (sequences_with(source.overview(), role).size() + 1 >= all.size()) continue;
        throw InputError(fmt::format(
            "--format {} needs all pairs, and this job compares sequences with references; use --format matrix",
            format_name(format)));
    }
    return {source, value, all, all};
}

// A tree needs every distance, so a missing one becomes 1.
void turn_into_distances(Matrix& square, const PairColumn& value, std::vector<std::string>& warnings) {
    const std::size_t count = square.rows.size();
    for (double& cell : square.cells) cell = value.distance(cell);
    for (std::size_t row = 0; row < count; ++row) square.cells[row * count + row] = 0;
    const auto is_missing = [](double cell) { return std::isnan(cell); };
    if (const auto missing = std::ranges::count_if(square.cells, is_missing); missing > 0) {
        std::ranges::replace_if(square.cells, is_missing, 1);
        warnings.push_back(fmt::format("the distance is missing for {} of the {} pairs, and is taken as 1 there",
                                       missing / 2, count * (count - 1) / 2));
    }
}

// PHYLIP's own programs take the first ten bytes of a row for its name, and the rest for numbers.
constexpr std::size_t strict_phylip_bytes = 10;

// Blanks, which end a PHYLIP name, and Newick's punctuation become underscores. The names stay distinct.
std::vector<std::string> phylip_names(const std::vector<SequenceRow>& sequences) {
    std::unordered_set<std::string> taken;
    for (const SequenceRow& sequence : sequences) taken.insert(sequence.name);
    std::vector<std::string> names;
    for (const SequenceRow& sequence : sequences) {
        std::string stem = sequence.name.empty() ? "_" : sequence.name;
        std::replace_if(stem.begin(), stem.end(), breaks_a_tree, '_');
        std::string name = stem;
        for (int copy = 2; stem != sequence.name && !taken.insert(name).second; ++copy) {
            name = stem + '#' + std::to_string(copy);
        }
        names.push_back(std::move(name));
    }
    return names;
}

// A longer name keeps its start, and ends in an underscore and its row's number. The names stay distinct.
std::vector<std::string> strict_phylip_names(std::vector<std::string> names) {
    std::unordered_set<std::string> taken(names.begin(), names.end());
    for (std::size_t row = 0; row < names.size(); ++row) {
        const std::string whole = names[row];
        for (std::size_t number = row + 1; names[row].size() > strict_phylip_bytes; number += names.size()) {
            const std::string ending = '_' + std::to_string(number);
            std::size_t kept = strict_phylip_bytes - ending.size();
            while (kept > 0 && (whole[kept] & 0xC0) == 0x80) --kept;  // A UTF-8 character is not cut in two.
            const std::string name = whole.substr(0, kept) + ending;
            if (taken.insert(name).second) names[row] = name;
        }
    }
    return names;
}

void warn_about_names(const std::vector<SequenceRow>& sequences, const std::vector<std::string>& names, bool strict,
                      std::vector<std::string>& warnings) {
    constexpr std::size_t quicktree_limit = 100;
    std::vector<std::string> changed;
    std::string key;
    for (std::size_t row = 0; row < names.size(); ++row) {
        if (names[row] == sequences[row].name) continue;
        changed.push_back(names[row]);
        key += fmt::format("\n{}\t{}", names[row], tsv_name(sequences[row].name));
    }
    const auto warn_if_over = [&](std::size_t bytes, std::string_view failure, std::string_view advice) {
        const auto count = std::ranges::count_if(names, [&](const std::string& name) { return name.size() > bytes; });
        if (count > 0) warnings.push_back(fmt::format("{}, as {} of these are; {}", failure, count, advice));
    };
    if (!changed.empty()) {
        warnings.push_back(strict ? "these names were changed to suit PHYLIP, and stand for:" + key
                                  : fmt::format("blanks and ()[]:;,'\" would break a tree, and became _ in {} of the "
                                                "names, as in {}",
                                                changed.size(), changed.front()));
    }
    warn_if_over(strict_phylip_bytes, "PHYLIP's own programs, such as neighbor, reject names of over ten characters",
                 "for them, use --format strict-phylip");
    warn_if_over(quicktree_limit, "quicktree misreads names of over 100 bytes", "shorten them");
}

}  // namespace

Matrix::Matrix(ResultsSource& source, const PairColumn& value, std::vector<std::int64_t> down,
               std::vector<std::int64_t> across)
    : rows(std::move(down)), columns(std::move(across)) {
    constexpr std::size_t max_cells = 400'000'000;
    if (rows.size() * columns.size() > max_cells) {
        throw InputError(fmt::format(
            "a matrix of {} by {} sequences is over the limit of {} million cells; --format tsv has no limit",
            rows.size(), columns.size(), max_cells / 1'000'000));
    }
    const Overview& overview = source.overview();
    std::vector<std::int64_t> row_of(overview.sequences.size(), -1);
    std::vector<std::int64_t> column_of = row_of;
    for (std::int64_t row = 0; row < std::ssize(rows); ++row) row_of[rows[row]] = row;
    for (std::int64_t column = 0; column < std::ssize(columns); ++column) column_of[columns[column]] = column;
    cells.assign(rows.size() * columns.size(), missing_value);
    const auto set = [&](const PairResult& pair) {
        if (row_of[pair.a] >= 0 && column_of[pair.b] >= 0)
            cells[row_of[pair.a] * columns.size() + column_of[pair.b]] = value.value(pair, overview);
    };
    for (const std::int64_t sequence : rows) set(self_pair(sequence, overview));
    source.for_each_row([&](const PairResult& pair) {
        set(mirrored(pair, overview));
        set(pair);
    });
}

std::vector<std::int64_t> sequences_with(const Overview& overview, bool SequenceRow::* role) {
    std::vector<std::int64_t> found;
    for (std::int64_t row = 0; row < std::ssize(overview.sequences); ++row) {
        if (overview.header.pairing != Pairing::against_references || overview.sequences[row].*role)
            found.push_back(row);
    }
    return found;
}

void write_matrix(ResultsSource& source, ExportFormat format, const PairColumn& value, TextOutput& output,
                  std::vector<std::string>& warnings) {
    using enum ExportFormat;
    const Overview& overview = source.overview();
    Matrix values = format == matrix ? Matrix(source, value, sequences_with(overview, &SequenceRow::is_query),
                                              sequences_with(overview, &SequenceRow::is_reference))
                                     : gather_square(source, value, format);
    std::vector<std::string> names = names_of(overview.sequences, format == newick ? newick_name : tsv_name);
    if (holds_distances(format)) turn_into_distances(values, value, warnings);
    if (format == newick) return output.put(newick_tree(std::move(values.cells), std::move(names)));

    const bool is_phylip = holds_distances(format);
    if (is_phylip) {
        names =
            format == phylip ? phylip_names(overview.sequences) : strict_phylip_names(phylip_names(overview.sequences));
        warn_about_names(overview.sequences, names, format == strict_phylip, warnings);
    }
    std::string heading = format == matrix ? "name" : std::to_string(names.size());
    if (format == matrix) {
        for (const std::int64_t sequence : values.columns) heading += '\t' + names[sequence];
    }
    output.put_line(heading);
    const TableColumn cells = is_phylip ? TableColumn{"", CellType::distance} : value.in(overview);
    for (std::size_t row = 0; row < values.rows.size(); ++row) {
        // Padding lets programs that take a name from the first ten columns read short names too.
        output.put(is_phylip ? fmt::format("{:10}", names[row]) : names[values.rows[row]]);
        for (std::size_t column = 0; column < (format == triangle ? row : values.columns.size()); ++column) {
            output.put(is_phylip ? ' ' : '\t');
            put_cell(output, cells, values.at(row, column));
        }
        output.put('\n');
    }
}

}  // namespace lcsk::io
