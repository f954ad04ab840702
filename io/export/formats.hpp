// The writers behind export_results.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/export/columns.hpp"
#include "io/export/text_output.hpp"
#include "io/results/source.hpp"

namespace lcsk::io {

// These stream their rows.
void write_tsv(ResultsSource& source, const std::vector<ExportColumn>& columns, TextOutput& output);
void write_csv(ResultsSource& source, const std::vector<ExportColumn>& columns, TextOutput& output);
void write_chains(ResultsSource& source, TextOutput& output);
void write_paf(ResultsSource& source, TextOutput& output);

// These two need results of `ani`.
void write_skani(ResultsSource& source, TextOutput& output);
void write_fastani(ResultsSource& source, TextOutput& output);

// These hold a matrix of 8 bytes a cell, and throw InputError past this many cells: 20,000 by 20,000.
inline constexpr std::uint64_t max_matrix_cells = 400'000'000;
void write_matrix(ResultsSource& source, const ExportColumn& value, TextOutput& output);
void write_triangle(ResultsSource& source, const ExportColumn& value, TextOutput& output);
// `strict` shortens the names for PHYLIP's own programs.
void write_phylip(ResultsSource& source, bool strict, TextOutput& output, std::vector<std::string>& warnings);
void write_newick(ResultsSource& source, TextOutput& output, std::vector<std::string>& warnings);

}  // namespace lcsk::io
