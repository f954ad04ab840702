// The measures `lcsk` and `lcsk+`. They share all their machinery, and have no columns of their own.
#pragma once

#include "engine/measure/measure.hpp"

namespace lcsk::engine {

const MeasureDefinition& lcsk_measure();
const MeasureDefinition& lcsk_plus_measure();

}  // namespace lcsk::engine
