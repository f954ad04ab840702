// The records of an input: as a reader finds them, and as a caller may hold them in place of a file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/core/sequence.hpp"

namespace lcsk::io {

struct InputRecord {
    std::string name;             // The first word of the header.
    engine::Position offset = 0;  // In its sequence.
    engine::Position length = 0;
    std::string header = {};  // Without the '>' or '@'. Only a record that starts a sequence keeps it.

    bool operator==(const InputRecord&) const = default;
};

struct HeldRecord {
    std::string name;          // May be empty.
    std::string_view symbols;  // The caller keeps them for as long as the job lasts.
};

using HeldRecords = std::vector<HeldRecord>;

}  // namespace lcsk::io
