// lcsk-mpi: rank 0 runs the command as lcsk does, and the other ranks take the steps that its executor hands out.
#include "cluster/mpi_executor.hpp"
#include "io/base/error.hpp"
#include "jobs/cli/cli.hpp"
#include "jobs/process/setup.hpp"

namespace lcsk::cluster {
namespace {

int run_rank(World& world, int argc, const char* const* argv) {
    jobs::launch().neighbours = world.neighbours();
    if (world.rank() > 0) {
        jobs::WorkerProcess worker(world.rank());
        serve(world, std::bind_front(&jobs::WorkerProcess::take_step, &worker), worker.stop());
        return 0;
    }
    MpiExecutor executor(world);
    jobs::launch().executor = &executor;
    return jobs::run_guarded([&] {
        if (world.allows_threads()) return jobs::run_mpi_command_line(argc, argv);
        throw io::InputError(
            "this MPI library allows no threads (MPI_THREAD_SINGLE), and lcsk-mpi needs MPI_THREAD_FUNNELED: build it "
            "with an MPI that supports threads, or use `lcsk run --shard`");
    });
}

}  // namespace
}  // namespace lcsk::cluster

int main(int argc, char** argv) {
    lcsk::jobs::prepare_process();
    lcsk::jobs::launch(/*is_mpi=*/true);
    lcsk::cluster::World world(argc, argv);
    try {
        return lcsk::cluster::run_rank(world, argc, argv);
    } catch (...) {
        // A failure outside a step leaves the other ranks waiting, so it must end them all.
        const lcsk::jobs::Failure failure = lcsk::jobs::describe_failure(std::current_exception());
        lcsk::jobs::print_failure(failure);
        lcsk::cluster::World::abort(static_cast<int>(failure.code));
    }
}
