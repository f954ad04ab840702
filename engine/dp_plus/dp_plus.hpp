// The algorithm `dp` for the measure `lcsk+`.
#pragma once

#include "engine/core/method.hpp"

namespace lcsk::engine {

extern const Method dp_plus;

}  // namespace lcsk::engine
