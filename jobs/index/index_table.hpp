// Lists an index's sequences as a table.
#pragma once

#include <string>
#include <vector>

#include "io/index/index_reader.hpp"
#include "jobs/tasks/table.hpp"

namespace lcsk::jobs {

// The table needs nothing of the index afterwards. No columns stand for the default ones, and an unknown one throws
// io::InputError.
Table index_table(const io::IndexReader& index, std::vector<std::string> columns = {});

}  // namespace lcsk::jobs
