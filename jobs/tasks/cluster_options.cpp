#include "jobs/tasks/cluster_options.hpp"

#include <algorithm>

#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {
namespace {

// Gives the options of the work that an output holds. What is wrong with that output, the run will say.
std::optional<engine::RowOptions> stored_options(const std::filesystem::path& output) try {
    Reporter silent;
    const StoredWork stored = open_for_looking(OutputPaths(output), silent);
    if (stored.parts().empty()) return std::nullopt;
    return stored.parts().back()->layout().header();
} catch (const std::runtime_error&) {
    return std::nullopt;
}

}  // namespace

// The job drops a row only where nothing can need it. Average linkage needs the identities under the threshold, single
// linkage shows genomes against representatives that they are not linked to, and other outputs show all pairs.
void set_job_thresholds(Task& task) {
    Job& job = task.job;
    const ClusterMethod method = task.rule.method;
    const engine::RowOptions links = task.rule.thresholds(job);
    bool drops_little_aligned =
        method != ClusterMethod::single && std::ranges::all_of(task.outputs, &TaskOutput::is_table);
    job.min_ani = drops_little_aligned && method != ClusterMethod::average ? links.min_ani : 0;
    job.min_aligned = links.min_aligned;

    // A higher threshold than the stored one is applied to the clusters alone, so that no stored row is lost.
    const bool keeps_stored = !job.output.empty() && !job.prune && !job.overwrite;
    if (const auto stored = keeps_stored ? stored_options(job.output) : std::nullopt) {
        job.min_ani = std::min(job.min_ani, stored->min_ani);
        if (stored->min_aligned >= 0) job.min_aligned = std::min(job.min_aligned, stored->min_aligned);
        if (stored->aligned_of == engine::AlignedOf::either) job.aligned_of = stored->aligned_of;
        drops_little_aligned = drops_little_aligned && stored->min_aligned >= 0;
    }
    const bool lowers_floor = engine::ani::aligned_floor(job) < engine::ani::aligned_floor({});
    if (!drops_little_aligned) job.min_aligned = lowers_floor ? 0 : -1;
}

}  // namespace lcsk::jobs
