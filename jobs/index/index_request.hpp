// What `lcsk index` is asked to do, with its options checked and no file opened yet.
#pragma once

#include <string>
#include <vector>

#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

struct IndexRequest {
    Job job;                        // Its sequences are to be stored, and its output is the index.
    bool gives_unit = false;        // Otherwise an existing index keeps its own.
    bool gives_thresholds = false;  // The same for min_ani and min_aligned.
    std::vector<std::string> names_to_remove;
};

}  // namespace lcsk::jobs
