// The shelf of an external join, in memory and $TMPDIR.
#pragma once

#include <memory>

#include "engine/sketch/shelf.hpp"

namespace lcsk::jobs {

// What does not fit `memory_bytes` goes to files without a name.
std::unique_ptr<engine::Shelf> make_scratch_shelf(std::uint64_t memory_bytes);

}  // namespace lcsk::jobs
