// What a run will take. Its batches are cut as the run would cut them, and priced by computing a sample: lengths cannot
// tell how related sequences are, and that decides what a pair costs.
#pragma once

#include <cstdint>

#include "jobs/run/steps.hpp"

namespace lcsk::jobs {

struct Estimate {
    std::uint64_t pairs_to_compare = 0;  // Without those that the screen skips.
    double core_seconds = 0;             // Of all threads together.
    double seconds = 0;                  // On the clock.
    std::uint64_t memory_bytes = 0;
    std::uint64_t results_bytes = 0;
    std::uint64_t disk_bytes = 0;  // The peak, with the journal and the scratch file.
};

// What the process has spent so far counts as the reading. A screen is run in full.
Estimate estimate_run(const Plan& plan, const StoredWork& stored);

}  // namespace lcsk::jobs
