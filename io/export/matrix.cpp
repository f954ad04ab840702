#include "io/export/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "io/base/error.hpp"
#include "io/export/table.hpp"
#include "io/export/tree.hpp"

namespace lcsk::io {
namespace {

std::vector<std::int64_t> places_in(const std::vector<std::int64_t>& listed, std::size_t sequences) {
    std::vector<std::int64_t> places(sequences, -1);
    for (std::int64_t place = 0; place < std::ssize(listed); ++place) places[listed[place]] = place;
    return places;
}

std::vector<std::int64_t> sequences_with(const Overview& overview, bool SequenceRow::* role) {
    std::vector<std::int64_t> found;
    for (std::int64_t row = 0; row < std::ssize(overview.sequences); ++row) {
        if (overview.header.pairing != Pairing::against_references || overview.sequences[row].*role)
            found.push_back(row);
    }
    return found;
}

constexpr std::uint64_t max_matrix_cells = 400'000'000;

Matrix gather(ResultsSource& source, const PairColumn& value, const std::vector<std::int64_t>& rows,
              const std::vector<std::int64_t>& columns) {
    if (rows.size() * columns.size() > max_matrix_cells) {
        throw InputError(fmt::format(
            "a matrix of {} by {} sequences is over the limit of {} million cells; --format tsv has no limit",
            rows.size(), columns.size(), max_matrix_cells / 1'000'000));
    }
    Matrix matrix(source.overview(), value, rows, columns);
    source.for_each_row([&](const PairResult& row) { matrix.add(row); });
    return matrix;
}

// A job with references leaves out the pairs among its queries and those among its references, unless it has none.
Matrix gather_square(ResultsSource& source, const PairColumn& value, std::string_view format) {
    const Overview& overview = source.overview();
    const std::size_t count = overview.sequences.size();
    if (sequences_down(overview).size() + 1 < count || sequences_across(overview).size() + 1 < count) {
        throw InputError(fmt::format(
            "--format {} needs all pairs, and this job compares sequences with references; use --format matrix",
            format));
    }
    std::vector<std::int64_t> all(count);
    std::iota(all.begin(), all.end(), 0);
    return gather(source, value, all, all);
}

// The square, row after row. A tree needs every distance, so a missing one becomes 1.
std::vector<double> gather_distances(ResultsSource& source, const PairColumn& value, std::string_view format,
                                     std::vector<std::string>& warnings) {
    const std::size_t count = source.overview().sequences.size();
    std::vector<double> distances = gather_square(source, value, format).take_cells();
    for (double& cell : distances) cell = value.distance(cell);
    for (std::size_t row = 0; row < count; ++row) distances[row * count + row] = 0;
    std::size_t missing = 0;
    for (double& distance : distances) {
        if (!std::isnan(distance)) continue;
        distance = 1;
        ++missing;
    }
    if (missing > 0) {
        warnings.push_back(fmt::format("the distance is missing for {} of the {} pairs, and is taken as 1 there",
                                       missing / 2, count * (count - 1) / 2));
    }
    return distances;
}

void put_row(TextOutput& output, std::string_view name, const Matrix& matrix, std::size_t row, std::size_t cells,
             const TableColumn& value) {
    output.put(name);
    for (std::size_t column = 0; column < cells; ++column) {
        output.put('\t');
        put_cell(output, value, matrix.at(row, column));
    }
    output.put('\n');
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

void warn_about_names(const std::vector<SequenceRow>& sequences, const std::vector<std::string>& names,
                      std::vector<std::string>& warnings) {
    constexpr std::size_t quicktree_limit = 100;
    std::size_t changed = 0;
    std::size_t too_long = 0;
    std::size_t over_ten = 0;
    std::string example;
    for (std::size_t row = 0; row < names.size(); ++row) {
        if (names[row] != sequences[row].name && changed++ == 0) example = names[row];
        too_long += names[row].size() > quicktree_limit ? 1 : 0;
        over_ten += names[row].size() > strict_phylip_bytes ? 1 : 0;
    }
    if (changed > 0) {
        warnings.push_back(fmt::format(
            "blanks and ()[]:;,'\" would break a tree, and became _ in {} of the names, as in {}", changed, example));
    }
    if (over_ten > 0) {
        warnings.push_back(
            fmt::format("PHYLIP's own programs, such as neighbor, reject names of over ten characters, "
                        "as {} of these are; for them, use --format strict-phylip",
                        over_ten));
    }
    if (too_long > 0) {
        warnings.push_back(fmt::format("quicktree misreads names of over {} bytes, as {} of these are; shorten them",
                                       quicktree_limit, too_long));
    }
}

void list_changed_names(const std::vector<SequenceRow>& sequences, const std::vector<std::string>& names,
                        std::vector<std::string>& warnings) {
    std::string lines;
    for (std::size_t row = 0; row < names.size(); ++row) {
        if (names[row] != sequences[row].name)
            lines += fmt::format("\n{}\t{}", names[row], tsv_name(sequences[row].name));
    }
    if (!lines.empty()) warnings.push_back("these names were changed to suit PHYLIP, and stand for:" + lines);
}

}  // namespace

Matrix::Matrix(const Overview& overview, const PairColumn& value, std::vector<std::int64_t> rows,
               std::vector<std::int64_t> columns)
    : overview_(overview),
      value_(value),
      rows_(std::move(rows)),
      columns_(std::move(columns)),
      row_of_(places_in(rows_, overview.sequences.size())),
      column_of_(places_in(columns_, overview.sequences.size())),
      cells_(rows_.size() * columns_.size(), missing_value) {
    for (const std::int64_t sequence : rows_) set(self_pair(sequence, overview));
}

void Matrix::add(const PairResult& row) {
    set(mirrored(row, overview_));
    set(row);
}

void Matrix::set(const PairResult& row) {
    const std::int64_t down = row_of_[row.a];
    const std::int64_t across = column_of_[row.b];
    if (down >= 0 && across >= 0) cells_[down * columns_.size() + across] = value_.value(row, overview_);
}

std::vector<std::int64_t> sequences_down(const Overview& overview) {
    return sequences_with(overview, &SequenceRow::is_query);
}

std::vector<std::int64_t> sequences_across(const Overview& overview) {
    return sequences_with(overview, &SequenceRow::is_reference);
}

void write_matrix(ResultsSource& source, const PairColumn& value, TextOutput& output) {
    const Overview& overview = source.overview();
    const Matrix matrix = gather(source, value, sequences_down(overview), sequences_across(overview));
    const std::vector<std::string> names = names_of(overview.sequences, tsv_name);
    const auto cells = value.in(overview);
    output.put("name");
    for (const std::int64_t sequence : matrix.columns()) {
        output.put('\t');
        output.put(names[sequence]);
    }
    output.put('\n');
    for (std::size_t row = 0; row < matrix.rows().size(); ++row) {
        put_row(output, names[matrix.rows()[row]], matrix, row, matrix.columns().size(), cells);
    }
}

void write_triangle(ResultsSource& source, const PairColumn& value, TextOutput& output) {
    const Matrix matrix = gather_square(source, value, "triangle");
    const std::vector<std::string> names = names_of(source.overview().sequences, tsv_name);
    const auto cells = value.in(source.overview());
    output.put_line(std::ssize(names));
    for (std::size_t row = 0; row < names.size(); ++row) put_row(output, names[row], matrix, row, row, cells);
}

void write_phylip(ResultsSource& source, const PairColumn& value, bool strict, TextOutput& output,
                  std::vector<std::string>& warnings) {
    const Overview& overview = source.overview();
    const std::vector<double> distances =
        gather_distances(source, value, strict ? "strict-phylip" : "phylip", warnings);
    std::vector<std::string> names = phylip_names(overview.sequences);
    if (strict) names = strict_phylip_names(std::move(names));
    const TableColumn cells{"", CellType::distance};
    output.put_line(std::ssize(names));
    for (std::size_t row = 0; row < names.size(); ++row) {
        // Padding lets programs that take a name from the first ten columns read short names too.
        output.put(fmt::format("{:10}", names[row]));
        for (std::size_t column = 0; column < names.size(); ++column) {
            output.put(' ');
            put_cell(output, cells, distances[row * names.size() + column]);
        }
        output.put('\n');
    }
    (strict ? list_changed_names : warn_about_names)(overview.sequences, names, warnings);
}

void write_newick(ResultsSource& source, const PairColumn& value, TextOutput& output,
                  std::vector<std::string>& warnings) {
    const std::vector<std::string> names = names_of(source.overview().sequences, newick_name);
    put_newick(join_neighbours(gather_distances(source, value, "newick", warnings), names.size()), names, output);
}

}  // namespace lcsk::io
