// One column of the results, gathered into a table of sequences by sequences.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "io/export/columns.hpp"

namespace lcsk::io {

class Matrix {
public:
    // `rows` and `columns` list sequences of `overview`, which must outlive it. Every cell starts as NaN, but for
    // those of a sequence against itself.
    Matrix(const Overview& overview, const PairColumn& value, std::vector<std::int64_t> rows,
           std::vector<std::int64_t> columns);

    // Fills whichever of the pair's two cells the matrix has.
    void add(const PairResult& row);

    const std::vector<std::int64_t>& rows() const { return rows_; }
    const std::vector<std::int64_t>& columns() const { return columns_; }
    double at(std::size_t row, std::size_t column) const { return cells_[row * columns_.size() + column]; }
    // Row after row.
    std::vector<double> take_cells() && { return std::move(cells_); }

private:
    void set(const PairResult& row);

    const Overview& overview_;
    PairColumn value_;
    std::vector<std::int64_t> rows_;
    std::vector<std::int64_t> columns_;
    std::vector<std::int64_t> row_of_;  // By sequence; -1 for one without a row.
    std::vector<std::int64_t> column_of_;
    std::vector<double> cells_;
};

// The two edges of a matrix: queries and references in a job that has them, and otherwise all sequences.
std::vector<std::int64_t> sequences_down(const Overview& overview);
std::vector<std::int64_t> sequences_across(const Overview& overview);

// The formats with a line for each sequence take 8 bytes a cell, and throw InputError past 20,000 by 20,000.
void write_matrix(ResultsSource& source, const PairColumn& value, TextOutput& output);
void write_triangle(ResultsSource& source, const PairColumn& value, TextOutput& output);
// `strict` shortens the names for PHYLIP's own programs.
void write_phylip(ResultsSource& source, const PairColumn& value, bool strict, TextOutput& output,
                  std::vector<std::string>& warnings);
void write_newick(ResultsSource& source, const PairColumn& value, TextOutput& output,
                  std::vector<std::string>& warnings);

}  // namespace lcsk::io
