// The failures that a user can be told about. Only `main` prints them and picks the exit code.
#pragma once

#include <stdexcept>

namespace lcsk::io {

// Bad usage or input was found before anything was changed (exit code 2). The message names the file, place and cause.
struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// The work failed (exit code 1), as on a full disk, a locked output or damaged results.
struct WorkError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// The results cannot be read for now, since another program has them open or the system fails. They may well be whole,
// so nothing may replace them.
struct UnavailableError : WorkError {
    using WorkError::WorkError;
};

}  // namespace lcsk::io
