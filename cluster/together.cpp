#include "cluster/together.hpp"

#include "engine/core/stop.hpp"
#include "jobs/cli/cli.hpp"

namespace lcsk::cluster {

void together(World& world, const std::function<void()>& step) {
    // A failure's verdict is its rank and then its exit code, so the least of all verdicts picks the rank that prints.
    constexpr std::uint64_t codes = 256;
    constexpr std::uint64_t success = INT64_MAX;
    std::uint64_t verdict = success;
    std::optional<jobs::Failure> failure;
    try {
        step();
    } catch (const engine::Stopped&) {
        verdict = world.size() * codes + static_cast<int>(jobs::ExitCode::stopped);
    } catch (...) {
        failure = jobs::describe_failure(std::current_exception());
        verdict = world.rank() * codes + static_cast<int>(failure->code);
    }
    const std::uint64_t agreed = world.minimum(verdict);
    if (agreed == success) return;
    if (failure && agreed == verdict) jobs::print_failure(*failure);
    throw AgreedFailure{static_cast<jobs::ExitCode>(agreed % codes)};
}

}  // namespace lcsk::cluster
