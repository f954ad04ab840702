#include "jobs/run/resources.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "io/base/error.hpp"
#include "jobs/messages.hpp"
#include "jobs/run/ulimit.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t least_bytes_for_a_thread = std::uint64_t{32} << 20;

// A ulimit binds each process by itself, and no `memory` can lift it.
void keep_within_ulimit(ResourceLimits& resources, bool threads_are_given) {
    std::optional<Ulimit> limit = tightest_ulimit(resources.threads);
    while (limit && !threads_are_given && resources.threads > 1 &&
           resources.own_part(limit->memory_bytes) < resources.threads * least_bytes_for_a_thread) {
        limit = tightest_ulimit(--resources.threads);
    }
    if (!limit || resources.own_part(limit->memory_bytes) >= resources.memory_bytes) return;
    if (resources.own_part(limit->memory_bytes) < least_bytes_for_a_thread) {
        throw io::InputError(fmt::format("{} is {}, which leaves no room to work beside the program and {}: raise it{}",
                                         limit->name, limit->kilobytes, counted(resources.threads, "thread"),
                                         resources.threads > 1 ? ", or lower --threads" : ""));
    }
    resources.memory_bytes = resources.own_part(limit->memory_bytes);
    resources.memory_limit = limit->name;
}

}  // namespace

ResourceLimits resource_limits_for(const Job& job, const Neighbours& neighbours, std::uint64_t callers_bytes) {
    ResourceLimits resources = find_resource_limits(neighbours, "/", callers_bytes);
    if (job.memory_bytes) resources.memory_bytes = *job.memory_bytes / neighbours.on_node;
    const std::uint64_t affordable =
        std::clamp<std::uint64_t>(resources.memory_bytes / least_bytes_for_a_thread, 1, resources.threads);
    resources.threads = job.threads.value_or(affordable);
    keep_within_ulimit(resources, job.threads.has_value());
    return resources;
}

void on_threads(unsigned count, const std::function<void()>& body) {
    tbb::task_arena(static_cast<int>(count)).execute(body);
}

std::uint64_t settled_resident_bytes() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return resident_bytes();
}

}  // namespace lcsk::jobs
