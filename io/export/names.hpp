// Sequence names as each format must have them, so that no name can change the shape of its file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

// Tabs and line ends become \t, \n and \r. A name that opens with a quote is quoted, or readers would take it for one.
std::string tsv_name(std::string_view name);
// The name is quoted, with an apostrophe before what a spreadsheet would run as a formula.
std::string csv_name(std::string_view name);
// Whether a column's name needs no escaping in any format.
bool is_plain_heading(std::string_view name);
// A name is quoted unless it is plain, as one with an underscore is not: without quotes, that stands for a blank.
std::string newick_name(std::string_view name);
// Blanks, which end a PHYLIP name, and Newick's punctuation become underscores. The names stay distinct.
std::vector<std::string> phylip_names(const std::vector<SequenceRow>& sequences);
// PHYLIP's own programs take the first ten bytes of a row for its name, and the rest for numbers.
inline constexpr std::size_t strict_phylip_bytes = 10;
// A longer name keeps its start, and ends in an underscore and its row's number. The names stay distinct.
std::vector<std::string> strict_phylip_names(std::vector<std::string> names);

std::vector<std::string> names_of(const std::vector<SequenceRow>& sequences, std::string (*spell)(std::string_view));

}  // namespace lcsk::io
