// Finds the files that a written path means: by glob, by folder, or under another spelling.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/stop.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// True also for a symbolic link that leads nowhere, and for any path that leads into an index.
bool is_present(const std::filesystem::path& path);
bool is_folder(const std::filesystem::path& path);
bool has_wildcards(std::string_view text);

// Takes *, ?, [a-z], {fa,fna} and ** for any depth, a folder at a time, so that a part that exists is never a pattern.
// Both leave out hidden files, sort bytewise, and throw io::InputError for a folder that cannot be read.
std::vector<std::string> expand_glob(const std::filesystem::path& pattern, const engine::Stop& stop);
std::vector<std::string> list_folder(const std::filesystem::path& folder);

// The text without a comment at its end, in UTF-8, without quotes, with plain spaces, with Windows' separators turned,
// and with its accents as Linux and as macOS store them. Only those that differ.
std::vector<std::string> other_spellings(const std::string& text);
// The first spelling that exists as a path.
std::optional<InputSpec> find_spelling(InputSpec spec);

}  // namespace lcsk::jobs
