#include "engine/core/simd.hpp"

#include <hwy/highway.h>

#include <algorithm>
#include <cctype>

namespace lcsk::engine {
namespace {

std::string name_of_target(std::int64_t target) {
    if (target == HWY_AVX3) return "avx512";
    if (target == HWY_SCALAR || target == HWY_EMU128) return "scalar";
    std::string name = hwy::TargetName(target);
    std::transform(name.begin(), name.end(), name.begin(), [](unsigned char letter) { return std::tolower(letter); });
    return name;
}

// The list is read once, before any target is forced: afterwards Highway reports only the forced one.
const std::vector<std::int64_t>& targets() {
    static const std::vector<std::int64_t> found = hwy::SupportedAndGeneratedTargets();
    return found;
}

std::size_t selected_target = 0;

}  // namespace

std::vector<std::string> available_simd() {
    std::vector<std::string> names;
    for (const std::int64_t target : targets()) names.push_back(name_of_target(target));
    return names;
}

bool select_simd(std::string_view name) {
    const std::vector<std::string> names = available_simd();
    const auto found = name == "auto" ? names.begin() : std::find(names.begin(), names.end(), name);
    if (found == names.end()) return false;
    selected_target = found - names.begin();
    hwy::SetSupportedTargetsForTest(targets()[selected_target]);
    return true;
}

std::string simd_in_use() {
    return name_of_target(targets()[selected_target]);
}

}  // namespace lcsk::engine
