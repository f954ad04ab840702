#pragma once

#include <string>

#include "engine/core/sequence.hpp"

namespace lcsk::io {

// Says where a record of a file lies in its sequence.
struct InputRecord {
    std::string name;  // The name is the first word of the header.
    engine::Position offset = 0;
    engine::Position length = 0;
    // This is the header line without its '>' or '@'. Only a record that starts a sequence keeps it.
    std::string header = {};

    bool operator==(const InputRecord&) const = default;
};

}  // namespace lcsk::io
