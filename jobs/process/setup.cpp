#include "jobs/process/setup.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>

#include "engine/core/simd.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/workers.hpp"

namespace lcsk::jobs {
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

}  // namespace lcsk::jobs
