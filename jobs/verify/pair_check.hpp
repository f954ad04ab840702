// What must hold of a stored pair. Each function says what is wrong, or returns nothing.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "engine/core/sequence.hpp"
#include "io/results/model.hpp"

namespace lcsk::jobs {

using Fault = std::optional<std::string>;

// The row's values agree with each other, with its sequences' rows and with the job's thresholds.
Fault fault_in_values(const io::PairResult& row, const io::Overview& overview);

// The runs lie within the sequences, in order and apart, and add up to the score. Where there are blocks, that order
// holds within each block, and no two blocks share a base.
Fault fault_in_chain(const io::PairResult& row, std::span<const Run> runs, std::span<const Block> blocks,
                     const io::Overview& overview);

// Each run is made of matchable symbols that are equal in A and B, and none of its k-strings crosses a record's end.
// The runs must have passed fault_in_chain.
Fault fault_in_matches(const io::PairResult& row, std::span<const Run> runs, const engine::Sequence& a,
                       const engine::Sequence& b, const io::ResultsHeader& header);

}  // namespace lcsk::jobs
