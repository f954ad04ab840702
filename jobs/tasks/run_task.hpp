// Answers a task.
#pragma once

#include <cstdint>
#include <functional>

#include "io/export/table.hpp"
#include "io/report/report.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/context.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// Computes what the task needs, writes its outputs, and then lends its table to `use`. The context's job is the task's,
// and the work is done in the caller's arena (on_threads).
// Returns how many pairs keep_going left without a result.
std::uint64_t run_task(const Task& task, const RunContext& context,
                       const std::function<void(const io::Table&)>& use = {});

// Writes a page or a figure. A page gets dot plots where there is a `collection`, and species where no `clusters` are
// given. `is_selective` says that pairs were left out because the answer did not need them.
void write_drawing(const RunContext& context, Collection* collection, io::ResultsSource& results,
                   const TaskOutput& output, std::optional<io::DrawnClusters> clusters = {},
                   const io::Labels& labels = {}, bool is_selective = false);

}  // namespace lcsk::jobs
