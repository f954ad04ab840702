// Checks that some files are all the shards of one job.
#pragma once

#include <filesystem>
#include <vector>

#include "jobs/reporter.hpp"

namespace lcsk::jobs {

// Returns them in order. Throws one io::InputError that names every missing, repeated, unfinished and foreign shard.
std::vector<std::filesystem::path> check_shard_set(const std::vector<std::filesystem::path>& given,
                                                   const std::filesystem::path& output, Reporter& reporter);

}  // namespace lcsk::jobs
