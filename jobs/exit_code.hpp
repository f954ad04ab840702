#pragma once

namespace lcsk::jobs {

enum class ExitCode {
    done = 0,
    failed = 1,      // The work failed, and what was finished is kept.
    bad_input = 2,   // Nothing was changed.
    incomplete = 3,  // keep_going left some pairs without a result.
    stopped = 75,    // A signal or time_limit stopped it, and the same command continues.
};

}  // namespace lcsk::jobs
