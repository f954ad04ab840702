#pragma once

#include <string>

#include "engine/core/sequence.hpp"

namespace lcsk::io {

// Where a record of a file lies in its sequence.
struct InputRecord {
    std::string name;  // the first word of its header
    engine::Position offset = 0;
    engine::Position length = 0;

    bool operator==(const InputRecord&) const = default;
};

}  // namespace lcsk::io
