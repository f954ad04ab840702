// What `lcsk index` is asked to do, with its options checked and no file opened yet.
#pragma once

#include <string>
#include <vector>

#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

struct IndexRequest {
    Job job;                  // Its sequences are to be stored, and its output is the index.
    bool gives_unit = false;  // Otherwise an existing index keeps its own.
    std::vector<std::string> names_to_remove;
};

// `flags` has the words of each option under its name in the table of commands, and the genomes under "sequences".
// Throws io::InputError.
IndexRequest make_index_request(FlagValues flags);

}  // namespace lcsk::jobs
