// Aligns the nearest pairs of a finished job once more, so that its page has dot plots though the job stored no chains.
#pragma once

#include "io/results/model.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/context.hpp"

namespace lcsk::jobs {

// The rows have blocks, and no runs. A pair that does not fit in memory is left out, with a warning.
io::RowBatch align_nearest_pairs(const RunContext& context, Collection& collection, io::ResultsSource& results);

}  // namespace lcsk::jobs
