#pragma once

namespace lcsk::jobs {

enum class ExitCode {
    done = 0,
    failed = 1,      // while working; finished work is kept
    bad_input = 2,   // nothing was changed
    incomplete = 3,  // keep_going left some pairs without a result
    stopped = 75,    // by a signal or time_limit; the same command continues
};

}  // namespace lcsk::jobs
