// Makes the ranks succeed or fail as one, so that a failure gives one message, one exit code and no hang.
#pragma once

#include <functional>

#include "cluster/world.hpp"
#include "jobs/exit_code.hpp"

namespace lcsk::cluster {

// Every rank throws this once a failure has been reported.
struct AgreedFailure {
    jobs::ExitCode code;
};

// Every rank calls it with its own `step`, which must not wait for another rank that may have failed. If any throws,
// the lowest such rank prints why, and all throw AgreedFailure. A stop counts only where nothing else went wrong.
void together(World& world, const std::function<void()>& step);

}  // namespace lcsk::cluster
