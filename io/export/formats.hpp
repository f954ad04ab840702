// The formats of export_results that are no Table.
#pragma once

#include <string>
#include <vector>

#include "io/export/columns.hpp"

namespace lcsk::io {

// row_formats.cpp: a line for each pair, run or block.
void write_chains(ResultsSource& source, TextOutput& output);
void write_paf(ResultsSource& source, TextOutput& output);
void write_skani(ResultsSource& source, TextOutput& output);
void write_fastani(ResultsSource& source, TextOutput& output);

// matrix_formats.cpp: 8 bytes of memory for each cell, and an InputError past 20,000 by 20,000.
void write_matrix(ResultsSource& source, const PairColumn& value, TextOutput& output);
void write_triangle(ResultsSource& source, const PairColumn& value, TextOutput& output);
// `strict` shortens the names for PHYLIP's own programs.
void write_phylip(ResultsSource& source, const PairColumn& value, bool strict, TextOutput& output,
                  std::vector<std::string>& warnings);
void write_newick(ResultsSource& source, const PairColumn& value, TextOutput& output,
                  std::vector<std::string>& warnings);

}  // namespace lcsk::io
