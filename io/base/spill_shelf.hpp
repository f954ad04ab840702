// The shelf of an external join, in a folder that processes share, or else in this one's memory and $TMPDIR.
#pragma once

#include <filesystem>
#include <memory>

#include "engine/sketch/shelf.hpp"

namespace lcsk::io {

// What does not fit `memory_bytes` goes to files without a name.
std::unique_ptr<engine::Shelf> make_scratch_shelf(std::uint64_t memory_bytes);

// A file for each chunk. None is synced, so after a power cut a checksum may fail: that removes the folder, and throws
// WorkError. Where other runs may still be at an earlier stage, `keeps_all` must be set.
std::unique_ptr<engine::Shelf> make_folder_shelf(const std::filesystem::path& folder, bool keeps_all);

}  // namespace lcsk::io
