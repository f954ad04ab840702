#include "jobs/process/setup.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <cstdlib>

#include "engine/core/simd.hpp"
#include "jobs/executor/message.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {

auto fields_of(InputSpec& input) {
    return std::tie(input.text, input.folder, input.place);
}

auto fields_of(InputSpecPair& pair) {
    return std::tie(pair.a, pair.b);
}

// What the other workers need of a job, to list the same inputs and compute the same values.
auto fields_of(Job& job) {
    return std::tie(static_cast<engine::RowOptions&>(job), job.sequences, job.references, job.sequences_from,
                    job.references_from, job.pair_table, job.pairs, job.output, job.other_outputs, job.options,
                    job.unit, job.threads, job.memory_bytes, job.simd, job.time_limit_seconds, job.shard,
                    job.keep_going, job.prune, job.reread, job.needs_pairs);
}

namespace {

// Left to itself, glibc raises both thresholds once it has seen large blocks, and then each thread's arena keeps up to
// 64 MB that the budget knows nothing of.
void bound_the_heap(const ResourceLimits& resources) {
#ifdef __GLIBC__
    const std::uint64_t slack =
        std::clamp<std::uint64_t>(resources.memory_bytes / resources.threads / 64, 1 << 19, 1 << 24);
    mallopt(M_MMAP_THRESHOLD, static_cast<int>(slack / 2));
    mallopt(M_TRIM_THRESHOLD, static_cast<int>(slack));
#endif
}

// As the launcher says. The innermost comes first: mpirun may start one rank within an allocation of many tasks. An
// allocation alone is no launch for lcsk, which a batch script may run once.
std::uint64_t processes_launched(bool is_mpi) {
    for (const char* name :
         {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", is_mpi ? "SLURM_NTASKS" : ""}) {
        if (const char* value = std::getenv(name)) return std::strtoull(value, nullptr, 10);
    }
    return 1;
}

// By default mpirun pins each of one or two ranks to a single core, which may show as two with hyper-threading.
void report_binding(const Job& job, Channel& channel) {
    const unsigned bound = bound_cores();
    const unsigned could_have = unbound_cores() / launch().neighbours.on_node;
    if (bound > 2 || 2 * bound > could_have || job.threads.value_or(could_have) <= bound) return;
    channel.reply(fmt::format("is bound to {} and could have {}", counted(bound, "core"), could_have));
}

const Step start_step("start", [](Worker& worker, std::string_view /*setup*/, Channel& channel) {
    report_binding(worker.context().job, channel);
});

// Sends the job to the other workers. Warns of a launch that wastes cores, or runs one job several times.
void start_workers(const RunContext& context) {
    // Where the launcher and the library do not speak one protocol, MPI makes each process a world of its own.
    if (launch().processes > 1 && context.executor.worker_count() == 1 && !context.job.shard) {
        const std::string_view remedy =
            launch().is_mpi
                ? "MPI sees it as a job of one rank, so they cannot share the work: start it with `srun "
                  "--mpi=pmix` (`srun --mpi=list` shows the choices), or with the mpirun of the MPI that it "
                  "was built with"
                : "lcsk shares no work between them, so each does the whole job: start lcsk-mpi instead";
        context.reporter.warn(fmt::format("this is one of {} tasks, but {}", launch().processes, remedy));
    }
    if (!launch().is_mpi) return;

    bool has_warned = false;
    const auto warn = [&](unsigned rank, std::string_view binding) {
        if (std::exchange(has_warned, true)) return;
        context.reporter.warn(fmt::format(
            "rank {} {}: start it with `mpirun --bind-to none`, or with `srun --cpus-per-task`", rank, binding));
    };
    context.executor.run(start_step,
                         {.setup = [&] { return pack(context.job); },
                          .hear = warn,
                          .own_share = [&](Channel& channel) { report_binding(context.job, channel); }},
                         context.stop);
}

}  // namespace

ProcessSettings::ProcessSettings(const Job& job, const ResourceLimits& resources)
    : thread_limit_(tbb::global_control::max_allowed_parallelism, resources.threads) {
    engine::select_simd(job.simd);
    bound_the_heap(resources);
}

ExitCode as_command(const Job& job, const CommandStyle& style, const std::function<ExitCode(const RunContext&)>& body) {
    std::optional<Watchdog> watchdog;
    if (style.stop_message) watchdog.emplace(job.time_limit_seconds, *style.stop_message);
    engine::Stop unwatched;
    Console console(job.quiet, style.shows_progress);
    const RunContext context{job,
                             resource_limits_for(job, launch().neighbours),
                             watchdog ? watchdog->stop() : unwatched,
                             console,
                             style.command_line,
                             *launch().executor};
    const ProcessSettings settings(job, context.resources);
    try {
        ExitCode code = ExitCode::done;
        on_threads(context.resources.threads, [&] {
            start_workers(context);
            code = body(context);
        });
        return code;
    } catch (const engine::Stopped&) {
        if (!watchdog) throw;
        return watchdog->announce();
    }
}

ExitCode exit_code_for(std::uint64_t pairs_without_result) {
    if (pairs_without_result == 0) return ExitCode::done;
    print_warning(fmt::format("unreadable inputs left {} without a result", counted(pairs_without_result, "pair")));
    return ExitCode::incomplete;
}

Launch& launch(bool is_mpi) {
    static Launch launch{.is_mpi = is_mpi, .processes = processes_launched(is_mpi)};
    return launch;
}

void WorkerProcess::take_step(std::string_view name, std::string_view setup, Channel& channel) {
    if (!worker_) {
        unpack(setup, job_);
        context_.emplace(RunContext{job_, resource_limits_for(job_, launch().neighbours), stop(), silent_});
        settings_.emplace(job_, context_->resources);
        worker_.emplace(*context_, number_);
    }
    on_threads(context_->resources.threads, [&] { Step::named(name).take(*worker_, setup, channel); });
}

}  // namespace lcsk::jobs
