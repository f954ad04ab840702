#include "cluster/launch.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "cluster/together.hpp"
#include "io/base/error.hpp"
#include "jobs/manifest/values.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/console.hpp"

namespace lcsk::cluster {
namespace {

// Where the launcher and the library do not speak one protocol, MPI makes each process a world of its own.
void warn_of_isolation(const World& world, const jobs::Job& job, std::uint64_t launched) {
    if (world.size() > 1 || launched <= 1 || job.shard) return;
    jobs::print_warning(fmt::format(
        "this is one of {} tasks, but MPI sees it as a job of one rank, so they cannot share the work: start it with "
        "`srun --mpi=pmix` (`srun --mpi=list` shows the choices), or with the mpirun of the MPI that it was built with",
        launched));
}

// By default mpirun pins each of one or two ranks to a single core, which may show as two with hyper-threading.
void warn_of_binding(World& world, const jobs::Job& job) {
    const unsigned bound = jobs::bound_cores();
    const unsigned could_have = jobs::unbound_cores() / world.neighbours().on_node;
    const bool starved = bound <= 2 && 2 * bound <= could_have && job.threads.value_or(could_have) > bound;
    if (world.minimum(starved ? world.rank() : world.size()) != static_cast<std::uint64_t>(world.rank())) return;
    jobs::print_warning(
        fmt::format("rank {} is bound to {} and could have {}: start it with `mpirun --bind-to none`, or with "
                    "`srun --cpus-per-task`",
                    world.rank(), jobs::counted(bound, "core"), could_have));
}

}  // namespace

// The innermost launcher comes first: mpirun may start one rank within an allocation of many tasks.
std::uint64_t processes_launched() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"}) {
        if (const char* value = std::getenv(name)) return jobs::parse_count(value).value_or(1);
    }
    return 1;
}

void check_launch(World& world, const jobs::Job& job, std::uint64_t launched) {
    together(world, [&] {
        if (world.allows_threads()) return;
        throw io::InputError(
            "this MPI library allows no threads (MPI_THREAD_SINGLE), and lcsk-mpi needs MPI_THREAD_FUNNELED: build it "
            "with an MPI that supports threads, or use `lcsk run --shard`");
    });
    warn_of_isolation(world, job, launched);
    warn_of_binding(world, job);
}

}  // namespace lcsk::cluster
