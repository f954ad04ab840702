// A measure that is added as docs/architecture.md says. It counts bases, so that a test can tell every value.
#pragma once

#include "engine/measure/measure.hpp"

namespace lcsk::tests {

const engine::MeasureDefinition& toy_measure();

}  // namespace lcsk::tests
