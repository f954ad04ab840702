// What `ulimit -v` and `ulimit -d` leave for a job.
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <tbb/global_control.h>

#include <algorithm>

#include "jobs/executor/resource_limits.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t arena_bytes = std::uint64_t{64} << 20;
// The watchdog, the lock's heartbeat, the journal's recorder and syncer, and the progress bar.
constexpr std::uint64_t service_threads = 5;
// A worker's guard page, thread-local storage and pools in oneTBB's allocator.
constexpr std::uint64_t worker_extra_bytes = std::uint64_t{1} << 20;

std::optional<std::uint64_t> soft_limit(int resource) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
    return limit.rlim_cur;
}

// Beside the main arena, which reserves nothing. They may have a sixteenth of the address space.
std::uint64_t further_arenas(std::uint64_t address_space) {
    return std::min<std::uint64_t>(address_space / 16 / arena_bytes, 1024);
}

std::uint64_t stack_bytes(unsigned threads) {
    pthread_attr_t defaults;
    std::size_t service_stack = 0;
    ::pthread_attr_init(&defaults);
    ::pthread_attr_getstacksize(&defaults, &service_stack);
    ::pthread_attr_destroy(&defaults);
    const std::uint64_t worker_stack = tbb::global_control::active_value(tbb::global_control::thread_stack_size);
    return service_threads * service_stack + threads * (worker_stack + worker_extra_bytes);
}

// A third of what is free goes to room that containers and the heap reserve and never touch.
Ulimit room_under(std::string_view name, std::uint64_t limit, std::uint64_t taken) {
    return {name, limit >> 10, taken < limit ? resident_bytes() + (limit - taken) / 3 * 2 : 0};
}

}  // namespace

std::optional<Ulimit> tightest_ulimit(unsigned threads) {
    std::optional<Ulimit> tightest;
    if (const auto limit = soft_limit(RLIMIT_AS)) {
        const std::uint64_t arenas = std::min(further_arenas(*limit), threads + service_threads);
        tightest =
            room_under("`ulimit -v`", *limit, status_bytes("VmSize:") + stack_bytes(threads) + arenas * arena_bytes);
    }
    // Since Linux 4.7 this counts every private writable mapping: stacks, but not the unused part of an arena.
    if (const auto limit = soft_limit(RLIMIT_DATA)) {
        const Ulimit data = room_under("`ulimit -d`", *limit, status_bytes("VmData:") + stack_bytes(threads));
        if (!tightest || data.memory_bytes < tightest->memory_bytes) tightest = data;
    }
    return tightest;
}

void bound_allocator_arenas() {
#ifdef __GLIBC__
    if (const auto limit = soft_limit(RLIMIT_AS)) mallopt(M_ARENA_MAX, static_cast<int>(1 + further_arenas(*limit)));
#endif
}

}  // namespace lcsk::jobs
