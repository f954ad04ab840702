// The source of a job that wants all its pairs.
#pragma once

#include <memory>

#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

// All of the job's pairs, or those that pass its screen.
std::unique_ptr<PairSource> make_pair_source(const SourceContext& context);

}  // namespace lcsk::jobs
