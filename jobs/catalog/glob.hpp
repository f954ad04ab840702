// Globs are matched a folder at a time, so that a part of the path that exists is never taken for a pattern.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/stop.hpp"

namespace lcsk::jobs {

bool has_wildcards(std::string_view text);

// Takes *, ?, [a-z], {fa,fna} and ** for any depth of folders. Hidden files match only a leading dot. The paths come
// in bytewise order. Throws io::InputError for a folder that cannot be read, whose files would otherwise go missing.
std::vector<std::string> expand_glob(const std::filesystem::path& pattern, const engine::Stop& stop);

// Returns the entries that are not hidden, in bytewise order. Throws io::InputError where the folder cannot be read.
std::vector<std::string> list_folder(const std::filesystem::path& folder);

// A symbolic link that leads nowhere is present too, and so is any path that leads into an index.
bool is_present(const std::filesystem::path& path);
bool is_folder(const std::filesystem::path& path);

}  // namespace lcsk::jobs
