// Cuts a batch into growing steps, so that a run finishes pairs long before it has loaded all the batch's sequences.
//
//     1 1 2 3      A step takes the next few rows and columns, against each other and against those before.
//     1 1 2 3      No sequence is loaded twice, and a run that is stopped early has done about as many pairs as its
//     2 2 2 3      loading allowed.
#pragma once

#include <deque>
#include <functional>

#include "jobs/run/scheduler.hpp"

namespace lcsk::jobs {

// The first step's sequences take about `first_seconds` to load, and each later step adds half as much as all
// before. A batch that loads in less stays whole.
std::deque<Batch> cut_into_steps(Batch batch, const std::function<double(SequenceId)>& load_seconds,
                                 double first_seconds);

}  // namespace lcsk::jobs
