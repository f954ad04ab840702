#include "jobs/tasks/task_source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/messages.hpp"
#include "jobs/sources/best_hits_source.hpp"
#include "jobs/sources/cluster_sources.hpp"
#include "jobs/sources/pair_estimates.hpp"
#include "jobs/sources/sources.hpp"

namespace lcsk::jobs {
namespace {

// A heat map is filled in if that takes no more pairs than this, which is a minute or two for bacteria.
constexpr std::uint64_t most_pairs_for_drawing = 20'000;

bool has_few_related_pairs(const SourceContext& context) {
    if (context.layout.pair_map().count(context.to_do) <= most_pairs_for_drawing) return true;
    std::vector<SequenceId> queries = all_ids(context.layout);
    std::erase_if(queries, [&](SequenceId x) { return !context.layout.pair_map().is_query(x); });
    const engine::Candidates candidates = find_candidates(context, context.job, queries);
    engine::Candidates::Scratch scratch;
    std::uint64_t count = 0;
    for (const SequenceId x : queries) {
        context.stop.check();
        for (const engine::Candidates::Candidate& other : candidates.of(x, scratch)) {
            const bool is_counted_from_other = other.id < x && context.layout.pair_map().is_query(other.id);
            if (!is_counted_from_other && context.to_do.contains(x, other.id)) ++count;
        }
        if (count > most_pairs_for_drawing) return false;
    }
    return true;
}

bool needs_every_pair(const Task& task) {
    const auto shows_every_pair = [&](const TaskOutput& output) {
        const bool lists_hits = task.kind == TaskKind::search && output.lists_pairs();
        return !output.is_drawing() && !output.is_table() && !lists_hits;
    };
    if (task.kind == TaskKind::ani || !task.job.screen || std::ranges::any_of(task.outputs, shows_every_pair))
        return true;
    // A linkage of stored results looks at every pair.
    const bool is_linkage = task.kind == TaskKind::cluster && task.rule.method != ClusterMethod::greedy;
    return is_linkage && !task.job.output.empty();
}

bool has_drawing(const Task& task) {
    return std::ranges::any_of(task.outputs, &TaskOutput::is_drawing);
}

bool has_room_to_select(const Task& task, Plan& plan) {
    const bool needs_links_only = task.kind == TaskKind::cluster && task.job.output.empty() && !has_drawing(task);
    const engine::RowOptions& job = task.job;
    const std::uint64_t bytes =
        PairEstimates::bytes(plan.source_context(), needs_links_only ? task.rule.thresholds(job) : job);
    if (set_aside(plan, bytes)) return true;
    plan.context.reporter.warn(fmt::format(
        "every pair that passes the screen is aligned, since choosing among them needs about {} more memory",
        size_text(bytes)));
    return false;
}

}  // namespace

std::unique_ptr<PairSource> make_task_source(const Task& task, Plan& plan, const Ranking* ranking) {
    if (plan.to_do.empty() || needs_every_pair(task) || !has_room_to_select(task, plan) ||
        (has_drawing(task) && has_few_related_pairs(plan.source_context()))) {
        return make_pair_source(plan.source_context());
    }
    const SourceContext context = plan.source_context();
    if (task.kind == TaskKind::search) return make_best_hits_source(context, task.best);
    if (task.rule.method == ClusterMethod::greedy) return make_greedy_source(context, *ranking, task.rule);
    return make_linkage_source(context, *ranking, task.rule);
}

}  // namespace lcsk::jobs
