// The parts of `cluster` that others call. Its question is in question.hpp.
#pragma once

#include "io/results/model.hpp"
#include "jobs/clustering/ranking.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// The last step of reading the options: fits the rule to the measure, and the job's thresholds to the rule. Throws
// io::InputError.
void complete_cluster_task(Task& task);

// Throws io::InputError, with the command that would complete them, unless the task's stored results hold every pair
// that it needs.
void check_results_suffice(const Task& task, io::ResultsSource& results, const Ranking& ranking);

}  // namespace lcsk::jobs
