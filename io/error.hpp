// The failures that a user can be told about. Only `main` prints them and picks the exit code.
#pragma once

#include <stdexcept>

namespace lcsk::io {

// Bad usage or input, found before anything was changed: exit code 2. The message names the file, place and cause.
struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// A failure while working, such as a full disk, a locked output or damaged results: exit code 1.
struct WorkError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace lcsk::io
