// The algorithm `dp` for the measure `lcsk+`.
#pragma once

#include "engine/core/solver.hpp"

namespace lcsk::engine {

extern const Solver dp_plus;

}  // namespace lcsk::engine
