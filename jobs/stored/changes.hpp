// How a job differs from a stored one, and what that would cost.
#pragma once

#include <string>

#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {

// Such as "k = 16, and this job has k = 12". Empty where the values of the one hold for the other.
std::string changed_meanings(const io::ResultsHeader& stored, const io::ResultsHeader& job);

// Says why a shard is not of this job, if it is not. Paths do not count, since workflow managers copy inputs about.
std::string job_difference(const JobLayout& shard, const JobLayout& job);

// Whether the two would have the same file, records and times aside.
bool same_results(const JobLayout& a, const JobLayout& b);

// Throws io::InputError, saying what would be lost, if the job's file would lack some of the stored work. The pairs
// of a sequence that was edited under its name are no loss.
void refuse_losses(const StoredWork& stored, const JobLayout& job);

}  // namespace lcsk::jobs
