// Leads from a job and its collection to the layout that its results will have: the order of its ids, from whose
// neighbours tiles and shards are cut, and the share of a shard.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "jobs/collection/collection.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/pairs/costs.hpp"

namespace lcsk::jobs {

// An order that follows from the job alone, so every shard cuts the same shares from it. `layout` is still numbered by
// digest, which scatters related sequences, the costly pairs, evenly. An explicit list is ordered by its connections.
void number_for_sharing(JobLayout& layout);

// Keeps together the sequences that the `earlier` jobs, oldest first, knew, so that the pairs of new ones fill whole
// tiles. Those keep the order of the latest job, in which their finished pairs take few ranges. Of the new ones the
// long come first, so that the costliest tiles are not left to the end. A shard keeps to the order that its share was
// cut in.
void number_for_working(JobLayout& layout, std::span<const JobLayout* const> earlier);

// The shares of shards 1 to N partition `pairs`, with nearly equal costs of the `costly` pairs among them. Some are
// empty where those are few.
PairRanges share_of(const PairRanges& pairs, std::vector<PairSpan> costly, Shard shard, const Costs& costs);

// The header holds all that is known before any input is read. The run starts now.
io::ResultsHeader header_of(const Job& job, const std::string& command_line);

std::unique_ptr<engine::Comparer> comparer_for(const Job& job, const Collection& collection);

// The layout is numbered for sharing, and covers the whole job.
JobLayout layout_of(io::ResultsHeader header, const Collection& collection, PairSet pairs);

}  // namespace lcsk::jobs
