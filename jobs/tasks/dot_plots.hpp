// Aligns the nearest pairs of a finished job once more, so that its page has dot plots though the job stored no chains.
#pragma once

#include "jobs/run/steps.hpp"

namespace lcsk::jobs {

// The rows have blocks, and no runs.
io::RowBatch align_nearest_pairs(const Plan& finished, io::ResultsSource& results);

}  // namespace lcsk::jobs
