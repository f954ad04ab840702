// The pairs that `search` needs: for each query, those that have a chance to be among its best hits.
#pragma once

#include <memory>

#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

// The job has references, and the screen on.
std::unique_ptr<PairSource> make_best_hits_source(const SourceContext& context, std::size_t best);

}  // namespace lcsk::jobs
