// Reads a list of paths or a sample sheet, and knows the words that people head a column of sequences with.
#pragma once

#include <functional>

#include "jobs/catalog/listing.hpp"

namespace lcsk::jobs {

// Whether a cell is made of such words, as "Query", "genome_2" and "ref file" are.
bool is_sequence_heading(std::string_view cell);
// Negative for a heading of a pair's first sequence, positive for one of its second, and otherwise 0. A word such as
// "query" or "reference" counts for more than the letter or number in "a" or "genome2".
int side_of_heading(std::string_view cell);

// Hands each path, folder or glob to `add`, missing ones included, and adds to the listing's errors and warnings.
// Relative paths start from `folder`. Throws io::InputError where the list as a whole cannot be understood.
void read_path_list(const io::TableFile& file, const std::filesystem::path& folder, Alphabet alphabet,
                    const engine::Stop& stop, Listing& listing, const std::function<void(const InputSpec&)>& add);

}  // namespace lcsk::jobs
