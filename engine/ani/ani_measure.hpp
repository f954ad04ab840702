// The measure `ani`, as jobs see it.
#pragma once

#include "engine/measure/measure.hpp"

namespace lcsk::engine {

const MeasureDefinition& ani_measure();

}  // namespace lcsk::engine
