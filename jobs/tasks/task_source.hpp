// Picks the pairs that a task computes: those that can change its answer, or all where an output shows them all.
#pragma once

#include <memory>

#include "jobs/clustering/ranking.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// `ranking` is null but for `cluster`, and must outlive the source.
std::unique_ptr<PairSource> make_task_source(const Task& task, Plan& plan, const Ranking* ranking);

}  // namespace lcsk::jobs
