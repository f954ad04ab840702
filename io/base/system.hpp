// What files record of the program and machine that wrote them.
#pragma once

#include <string>
#include <string_view>

namespace lcsk::io {

std::string_view program_version();
std::string host_name();
// ISO 8601, such as 2025-01-31T23:59:59Z.
std::string utc_now();

}  // namespace lcsk::io
