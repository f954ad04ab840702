#pragma once

#include <string_view>

namespace lcsk::jobs {

// Whether a cell is made of the words that people head a column of sequences with, as "Query", "genome_2" and
// "ref file" are. A header is known by these, and not by naming no sequence, which a mistyped row also does.
bool is_column_title(std::string_view cell);

}  // namespace lcsk::jobs
