// The instruction set that the vector kernels use, chosen at run time for the whole process.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lcsk::engine {

// Lists the sets that this build holds and this processor runs, best first. "scalar" is always among them.
std::vector<std::string> available_simd();

// Takes "auto" or one of available_simd(), and returns false for anything else. No comparison may be running.
bool select_simd(std::string_view name);

std::string simd_in_use();

}  // namespace lcsk::engine
