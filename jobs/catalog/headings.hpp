// Knows the words that people head a column of sequences with.
#pragma once

#include <string_view>

namespace lcsk::jobs {

// Returns whether a cell is made of such words, as "Query", "genome_2" and "ref file" are.
bool is_sequence_heading(std::string_view cell);

// Returns whether a program made the heading up, as with "V1" and "Column2". It says nothing about its column.
bool is_default_heading(std::string_view cell);

// Returns less than 0 for a heading of a pair's first sequence, more than 0 for one of its second, and otherwise 0.
// A word such as "query" or "reference" counts for more than the letter or number in "a" or "genome2".
int side_of_heading(std::string_view cell);

}  // namespace lcsk::jobs
