// What files record of the program and machine that wrote them, and what other processes can learn of a writer.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace lcsk::io {

std::string_view program_version();
std::string host_name();
// ISO 8601, such as 2025-01-31T23:59:59Z.
std::string utc_now();

bool process_exists(pid_t process);

enum class SystemLock : std::uint8_t { free, held, unsupported };

// The state of the lock on a whole file. `command` is F_OFD_SETLK to take it if it is free, or F_OFD_GETLK to ask.
SystemLock system_lock(int descriptor, int command);

}  // namespace lcsk::io
