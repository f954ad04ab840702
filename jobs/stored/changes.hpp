// How a job differs from a stored one, and what that would cost.
#pragma once

#include <string>

#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {

// Such as "k = 16, and this job has k = 12". Empty where the values of the one hold for the other.
std::string changed_meanings(const io::ResultsHeader& stored, const io::ResultsHeader& job);

// Leaves out `refresh`, which concerns one run and not its results.
engine::RowOptions lasting_row_options(engine::RowOptions options);

// The order counts too.
bool same_pairs(const PairSet& a, const PairSet& b);

// Whether the two would have the same file, records and times aside.
bool same_results(const JobLayout& a, const JobLayout& b);

// Throws io::InputError, saying what would be lost, if the job's file would lack some of the stored work. The pairs
// of a sequence that was edited under its name are no loss.
void refuse_losses(const StoredWork& stored, const JobLayout& job);

}  // namespace lcsk::jobs
