#include "jobs/tasks/dot_plots.hpp"

#include "io/report/report.hpp"
#include "jobs/sources/sources.hpp"

namespace lcsk::jobs {
namespace {

// They take a few seconds for bacteria.
constexpr std::size_t most_dot_plots = 300;

}  // namespace

io::RowBatch align_nearest_pairs(const Plan& finished, io::ResultsSource& results) {
    PairSet pairs;
    pairs.shape = PairSet::Shape::listed;
    for (const auto& [a, b] : io::nearest_pairs(results, most_dot_plots)) {
        pairs.listed.push_back({static_cast<std::uint32_t>(a), static_cast<std::uint32_t>(b)});
    }
    if (pairs.listed.empty()) return {};

    const RunContext& first = finished.context;
    Job job;
    job.options = first.job.options;
    job.options.chains = true;
    job.scores = false;
    job.min_aligned = first.job.min_aligned;
    Reporter silent;
    const RunContext context{job, first.resources, first.stop, silent};
    Store store(context);
    Plan plan = make_plan(context, finished.collection, std::move(pairs), store);
    Results aligned = assemble(plan, execute(plan, *make_pair_source(plan.source_context()), store));

    io::RowBatch alignments;
    aligned.rows().scan({.blocks = true}, [&](const io::RowBatch& batch) {
        batch.for_each([&](const io::PairResult& row, std::span<const Run> /*runs*/, std::span<const Block> blocks) {
            alignments.add(row, {}, blocks);
        });
    });
    return alignments;
}

}  // namespace lcsk::jobs
