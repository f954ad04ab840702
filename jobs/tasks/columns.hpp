// The columns of each task's table. Besides its own, a task can show any that `export` has for a pair.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "io/export/table.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// Every task's row is about a pair: any two genomes, a query and a hit, or a genome and its representative.
struct TaskRow {
    io::PairResult pair;      // `b` is missing_count where `a` has no partner.
    bool has_values = true;   // False where only the two sequences are known.
    std::int64_t number = 0;  // The hit's rank or the genome's cluster, or 0 for none.
};

using TaskRowVisitor = std::function<void(const TaskRow&)>;
using TaskRows = std::function<void(const TaskRowVisitor&)>;

TaskRows rows_from(std::vector<TaskRow> rows);

// The columns that the task has under any measure.
std::vector<std::string> possible_columns(TaskKind kind);

// Those that the task asks for, or its default ones. Throws io::InputError for one that its measure lacks.
// `overview` must outlive them.
std::vector<io::ColumnOf<TaskRow>> task_columns(const Task& task, const io::Overview& overview);

}  // namespace lcsk::jobs
