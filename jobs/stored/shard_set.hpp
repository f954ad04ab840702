// Checks that some files are all the shards of one job.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "jobs/pairs/job_layout.hpp"
#include "jobs/reporter.hpp"

namespace lcsk::jobs {

// Says why a shard is not of this job, if it is not. Paths do not count, since workflow managers copy inputs about.
std::string job_difference(const JobLayout& shard, const JobLayout& job);

// Returns them in order. Throws one io::InputError that names every missing, repeated, unfinished and foreign shard.
std::vector<std::filesystem::path> check_shard_set(const std::vector<std::filesystem::path>& given,
                                                   const std::filesystem::path& output, Reporter& reporter);

}  // namespace lcsk::jobs
