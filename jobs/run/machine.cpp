#include "jobs/run/machine.hpp"

#include <fmt/core.h>
#include <malloc.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "engine/core/simd.hpp"
#include "io/error.hpp"
#include "jobs/messages.hpp"
#include "jobs/run/ulimit.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t least_bytes_for_a_thread = std::uint64_t{32} << 20;

// Left to itself, glibc raises both thresholds once it has seen large blocks, and then each thread's arena keeps up to
// 64 MB that the budget knows nothing of.
void bound_the_heap(const Allowance& allowance) {
#ifdef __GLIBC__
    const std::uint64_t slack =
        std::clamp<std::uint64_t>(allowance.memory_bytes / allowance.threads / 64, 1 << 19, 1 << 24);
    mallopt(M_MMAP_THRESHOLD, static_cast<int>(slack / 2));
    mallopt(M_TRIM_THRESHOLD, static_cast<int>(slack));
#endif
}

// A ulimit binds each process by itself, and no `memory` can lift it.
void keep_within_ulimit(Allowance& allowance, bool threads_are_given) {
    std::optional<Ulimit> limit = tightest_ulimit(allowance.threads);
    while (limit && !threads_are_given && allowance.threads > 1 &&
           limit->memory_bytes < allowance.threads * least_bytes_for_a_thread) {
        limit = tightest_ulimit(--allowance.threads);
    }
    if (!limit || limit->memory_bytes >= allowance.memory_bytes) return;
    if (limit->memory_bytes < least_bytes_for_a_thread) {
        throw io::InputError(fmt::format("{} is {}, which leaves no room to work beside the program and {}: raise it{}",
                                         limit->name, limit->kilobytes, counted(allowance.threads, "thread"),
                                         allowance.threads > 1 ? ", or lower --threads" : ""));
    }
    allowance.memory_bytes = limit->memory_bytes;
    allowance.memory_limit = limit->name;
}

}  // namespace

Allowance allowance_for(const Job& job, const Neighbours& neighbours) {
    Allowance allowance = find_allowance(neighbours);
    if (job.memory_bytes) allowance.memory_bytes = *job.memory_bytes / neighbours.on_node;
    const std::uint64_t affordable =
        std::clamp<std::uint64_t>(allowance.memory_bytes / least_bytes_for_a_thread, 1, allowance.threads);
    allowance.threads = job.threads.value_or(affordable);
    keep_within_ulimit(allowance, job.threads.has_value());
    return allowance;
}

// More threads than cores take both.
struct Machine::Threads {
    explicit Threads(unsigned count)
        : limit(tbb::global_control::max_allowed_parallelism, count), arena(static_cast<int>(count)) {}

    tbb::global_control limit;
    tbb::task_arena arena;
};

Machine::Machine(const Job& job, const Allowance& allowance) : threads_(std::make_unique<Threads>(allowance.threads)) {
    engine::select_simd(job.simd);
    bound_the_heap(allowance);
}

Machine::~Machine() = default;

void Machine::run(const std::function<void()>& body) {
    threads_->arena.execute(body);
}

ExitCode on_machine(const Job& job, const Allowance& allowance, const std::function<ExitCode()>& body) {
    ExitCode code = ExitCode::done;
    Machine(job, allowance).run([&] { code = body(); });
    return code;
}

StoreLimits store_limits(const Allowance& allowance) {
    return {allowance.memory_bytes / 4 * 3, allowance.memory_bytes / 4};
}

std::uint64_t settled_resident_bytes() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return resident_bytes();
}

}  // namespace lcsk::jobs
