// The columns of each task's table. Besides its own, a task can show any that `export` has for a pair.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "jobs/tasks/table.hpp"
#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// Every task's row is about a pair: any two genomes, a query and a hit, or a genome and its representative.
struct TaskRow {
    io::PairResult pair;      // `b` is missing_count where `a` has no partner.
    bool has_values = true;   // It is false where only the two sequences are known.
    std::int64_t number = 0;  // It is the hit's rank or the genome's cluster, or 0 for none.
};

using TaskRowVisitor = std::function<void(const TaskRow&)>;
using TaskRows = std::function<void(const TaskRowVisitor&)>;

std::vector<std::string> default_columns(TaskKind kind);
std::vector<std::string> possible_columns(TaskKind kind);

// The task's columns must be among the possible ones, and `overview` must outlive the table.
Table make_table(const Task& task, const io::Overview& overview, TaskRows rows);

}  // namespace lcsk::jobs
