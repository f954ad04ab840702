// lcsk merge: joins the shards of one job into the file that a single run would have written.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

struct MergeOptions {
    std::filesystem::path output;
    std::vector<std::filesystem::path> shards;
    bool prune = false;  // These two guard what the output holds already, as in a run.
    bool overwrite = false;
    bool quiet = false;
};

ExitCode merge_command(const MergeOptions& options, const std::string& command_line);

}  // namespace lcsk::jobs
