// Reads each task's rows off the results of its job. Whatever is given here must outlive the rows.
#pragma once

#include "io/report/report.hpp"
#include "io/results/source.hpp"
#include "jobs/tasks/columns.hpp"

namespace lcsk::jobs {

// Gives the pairs that have an identity, in the job's order.
TaskRows ani_rows(io::ResultsSource& results);

// Gives the best hits of each query in turn, or else one row without a hit.
TaskRows search_rows(io::ResultsSource& results, std::size_t best);

// Gives every genome, cluster by cluster: the representative, and then the others from the closest on.
TaskRows cluster_rows(io::ResultsSource& results, const io::DrawnClusters& clusters);

}  // namespace lcsk::jobs
