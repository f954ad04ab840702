// A record that a caller holds in memory, in place of a file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lcsk::io {

struct HeldRecord {
    std::string name;          // It may be empty.
    std::string_view symbols;  // The caller keeps them for as long as the job lasts.
};

using HeldRecords = std::vector<HeldRecord>;

}  // namespace lcsk::io
