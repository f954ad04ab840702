// Picks the source of pairs that a job's keys ask for. A command with a source of its own hands that to the run.
#pragma once

#include <memory>

#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

std::unique_ptr<PairSource> make_pair_source(const SourceContext& context);

}  // namespace lcsk::jobs
