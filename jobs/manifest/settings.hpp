// Settings are keys whose values are still words, so that a manifest and flags go through the same checks.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

inline constexpr std::uint64_t max_manifest_bytes = std::uint64_t{64} << 20;

struct Setting {
    std::vector<InputSpec> words;
    std::vector<InputSpecPair> pairs;  // Only an inline list has these.
    std::string place;                 // It is such as "job.toml:3", or empty for a flag.
};

// The names are those in the table of keys.
using Settings = std::map<std::string_view, Setting>;

// Returns what a relative path in this file starts from: its folder, or the working folder if it is a pipe.
std::filesystem::path folder_of(const std::filesystem::path& file);

// Adds a line to `errors` for each unknown key and each value of the wrong shape. Throws io::InputError where the
// file cannot be read as TOML.
Settings read_manifest(const std::filesystem::path& path, std::vector<std::string>& errors);

// Throws one io::InputError with a line for each error, if there is any.
void throw_if_any(const std::vector<std::string>& errors);

}  // namespace lcsk::jobs
