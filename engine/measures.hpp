// The measures that there are. A value of the enumeration Measure is a position in their list.
#pragma once

#include <string_view>
#include <vector>

#include "engine/measure/measure.hpp"

namespace lcsk::engine {

const MeasureDefinition& definition_of(Measure measure);
std::vector<Measure> all_measures();
std::vector<std::string_view> measure_names();

inline std::string_view name_of(Measure measure) {
    return definition_of(measure).name();
}

// Adds a measure that lives outside the engine. A program calls it before it starts any job or thread.
Measure register_measure(const MeasureDefinition& definition);

// Fills in the default of k, and `forward` for alphabets that have one strand. The mean of the job's lengths,
// weighted by length, serves well as `typical_length`. Throws std::invalid_argument for options that do not go
// together.
std::unique_ptr<Comparer> make_comparer(Options options, std::uint64_t typical_length, const RowOptions& rows = {});

// An outcome in the form of the public header.
Result to_result(Outcome outcome, Measure measure);

}  // namespace lcsk::engine
