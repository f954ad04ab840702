#pragma once

#include <string_view>

namespace lcsk::io {

std::string_view program_version();

}  // namespace lcsk::io
