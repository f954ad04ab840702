// lcsk-mpi: `lcsk run`, spread over ranks. Each step here is taken by all of them.
#include <fmt/format.h>

#include "cluster/launch.hpp"
#include "cluster/roles.hpp"
#include "cluster/shared_catalog.hpp"
#include "cluster/together.hpp"
#include "cluster/wire.hpp"
#include "jobs/cli/cli.hpp"
#include "jobs/collection/file_collection.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/process/setup.hpp"
#include "jobs/run/resources.hpp"
#include "jobs/sources/sources.hpp"

namespace lcsk::cluster {
namespace {

using jobs::ExitCode;

ExitCode run_ranks(World& world, const jobs::MpiRequest& request, const std::string& command_line, engine::Stop& stop) {
    const jobs::Job& job = request.job;
    jobs::ResourceLimits resources;
    together(world, [&] { resources = jobs::resource_limits_for(job, world.neighbours()); });
    const jobs::ProcessSettings settings(job, resources);
    const auto on_own_threads = [&](const std::function<void()>& step) { jobs::on_threads(resources.threads, step); };
    const auto at_root = [&](const std::function<void()>& step) {
        together(world, [&] {
            if (world.is_root()) on_own_threads(step);
        });
    };

    // Rank 0 runs the job as `lcsk run` does. The other ranks have only a pipeline.
    jobs::Console console(job.quiet);
    std::optional<jobs::JobRun> run;
    at_root([&] { run.emplace(jobs::RunContext{job, resources, stop, console, command_line}); });

    jobs::JobInputs inputs;
    on_own_threads([&] {
        inputs = jobs::inputs_from_files(job, resources.memory_bytes, stop, [&](jobs::SequenceStore& store) {
            return build_shared_catalog(world, job, store, run ? run->stored().sequence_paths() : jobs::StoredPaths(),
                                        run ? run->scan_cache() : nullptr);
        });
    });
    std::string setup_bytes;
    at_root([&] {
        run->prepare(std::exchange(inputs, {}));
        setup_bytes = encode_setup({run->layout().ids().first_rows(), run->demand()});
    });
    world.broadcast(setup_bytes);
    const WorkerSetup setup = decode_setup(setup_bytes);

    const io::ResultsHeader header = jobs::header_of(job, command_line);
    std::unique_ptr<engine::Comparer> comparer;
    std::optional<jobs::Pipeline> pipeline;
    jobs::BatchLimits limits;
    together(world, [&] {
        if (!run) comparer = jobs::comparer_for(job, *inputs.collection);
        const jobs::PipelineParts parts =
            run ? run->pipeline_parts()
                : jobs::PipelineParts{header, *comparer, *inputs.collection, setup.first_rows,
                                      jobs::make_budget(setup.demand, resources, *comparer, *inputs.collection)};
        pipeline.emplace(parts);
        limits = parts.budget.limits;
    });
    limits = {world.minimum(limits.batch_bytes), world.minimum(limits.band_bytes)};

    std::unique_ptr<jobs::PairSource> source;
    at_root([&] {
        source = jobs::make_pair_source(run->source_context());
        run->begin(*source, fmt::format("{} of {}", jobs::counted(world.size(), "rank"),
                                        jobs::counted(resources.threads, "thread")));
    });
    const Compute compute = [&](const jobs::NextBatch& next_batch, jobs::RowSink& sink) {
        on_own_threads([&] { pipeline->run(next_batch, sink, stop); });
    };
    while (true) {
        bool has_round = true;
        at_root([&] { has_round = run->start_round(limits, world.size()); });
        if (world.minimum(has_round ? 1 : 0) == 0) break;
        together(world, [&] { run ? coordinate(world, *run, compute, stop) : work(world, compute, stop); });
    }

    pipeline.reset();
    inputs = {};
    at_root([&] { request.assembles ? run->finish() : run->sync(); });
    return run ? jobs::exit_code_for(run->layout()) : ExitCode::done;
}

ExitCode run(World& world, std::uint64_t launched, int argc, const char* const* argv) {
    std::optional<jobs::Watchdog> watchdog;
    try {
        std::optional<jobs::MpiRequest> request;
        together(world, [&] { request = jobs::parse_run_options(argc, argv, world.is_root()); });
        if (!request) return ExitCode::done;
        using StopMessage = jobs::Watchdog::StopMessage;
        watchdog.emplace(request->job.time_limit_seconds,
                         world.is_root() ? StopMessage::resumable : StopMessage::silent);
        check_launch(world, request->job, launched);
        return run_ranks(world, *request, jobs::command_line(argc, argv), watchdog->stop());
    } catch (const AgreedFailure& agreed) {
        return agreed.code == ExitCode::stopped ? watchdog->announce() : agreed.code;
    }
}

}  // namespace
}  // namespace lcsk::cluster

// A failure outside the steps that ranks take together leaves the others waiting, so it must end them all.
int main(int argc, char** argv) {
    lcsk::jobs::prepare_process();
    const std::uint64_t launched = lcsk::cluster::processes_launched();
    lcsk::cluster::World world(argc, argv);
    try {
        return static_cast<int>(lcsk::cluster::run(world, launched, argc, argv));
    } catch (...) {
        const lcsk::jobs::Failure failure = lcsk::jobs::describe_failure(std::current_exception());
        lcsk::jobs::print_failure(failure);
        lcsk::cluster::World::abort(static_cast<int>(failure.code));
    }
}
