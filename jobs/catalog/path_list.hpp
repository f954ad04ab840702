// Reads a list of paths, or a sample sheet with a column of them.
#pragma once

#include <filesystem>
#include <functional>

#include "io/input/table_file.hpp"
#include "jobs/catalog/listing.hpp"

namespace lcsk::jobs {

// Hands each path, folder or glob to `add`, missing ones included, and adds to the listing's errors and warnings.
// Relative paths start from `folder`. Throws io::InputError where the list as a whole cannot be understood.
void read_path_list(const io::TableFile& file, const std::filesystem::path& folder, Alphabet alphabet,
                    const engine::Stop& stop, Listing& listing, const std::function<void(const InputSpec&)>& add);

}  // namespace lcsk::jobs
