// The measure `ani`: average nucleotide identity and aligned fractions, whatever the order and strand of the parts.
//
//     anchors.hpp -> collinear.hpp -> blocks.hpp -> block_scores.hpp
//     exact matches  paths            alignments    the exact LCSk of each
//
// The steps break ties by position, so they are not symmetric in A and B. A pair is therefore always compared in the
// order of its digests, and its result turned round afterwards.
#pragma once

#include "engine/measure/measure.hpp"

namespace lcsk::engine::ani {

// Where less than this of each genome aligns, in percent, only a few conserved genes do, and `ani` has no value.
inline constexpr double least_aligned = 15;

// These are the positions of its columns in Values::columns.
enum ColumnIndex : std::uint8_t { identity, aligned_a, aligned_b };

std::unique_ptr<Comparer> make_ani_comparer(const Options& options, const RowOptions& rows,
                                            std::uint64_t typical_length);

}  // namespace lcsk::engine::ani
