#include "jobs/process/workers.hpp"

#include <fmt/format.h>

#include <cstdlib>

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

}  // namespace

Launch& launch(bool is_mpi) {
    static Launch launch{.is_mpi = is_mpi, .processes = processes_launched(is_mpi)};
    return launch;
}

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
