// A shard's share of a job's pairs.
#pragma once

#include "jobs/manifest/job.hpp"
#include "jobs/pairs/costs.hpp"
#include "jobs/pairs/pair_ranges.hpp"

namespace lcsk::jobs {

// The shares of shards 1 to N partition `pairs`, with nearly equal costs. Some are empty where pairs are few.
PairRanges share_of(const PairRanges& pairs, Shard shard, const Costs& costs);

}  // namespace lcsk::jobs
