// Checks that stored results hold every pair that a clustering of them needs.
#pragma once

#include "io/results/source.hpp"
#include "jobs/clustering/ranking.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// `results` are those of the task's file. Throws io::InputError, with the command that would complete them.
void check_results_suffice(const Task& task, io::ResultsSource& results, const Ranking& ranking);

}  // namespace lcsk::jobs
