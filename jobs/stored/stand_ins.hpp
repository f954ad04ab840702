// With keep_going, a stored genome that has become unreadable stays in the job as the stored work describes it. Its
// finished pairs are then kept, and its others wait until the file is whole again.
#pragma once

#include "jobs/catalog/catalog.hpp"
#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {

// Fills each scan that has an error with what the newest stored part knows of its input, if any does.
void recall_unreadable_inputs(const StoredWork& stored, std::span<const Input> inputs, std::span<Scan> scans);

// Takes the pairs that need a stand-in's sequence out of `to_do`, and postpones them in the layout.
void postpone_pairs_of_stand_ins(JobLayout& layout, PairRanges& to_do);

// The layout's pairs that have an unreadable sequence or a stand-in. Any makes the exit code 3.
std::uint64_t count_pairs_of_bad_inputs(const JobLayout& layout);

}  // namespace lcsk::jobs
