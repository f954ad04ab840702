// The measure `ani`: average nucleotide identity and aligned fractions, whatever the order and strand of the parts.
//
//     anchors.hpp -> collinear.hpp -> blocks.hpp -> block_scores.hpp
//     exact matches  paths            alignments    the exact LCSk of each
//
// The steps break ties by position, so they are not symmetric in A and B. A pair is therefore always compared in the
// order of its digests, and its result turned round afterwards.
#pragma once

#include <optional>

#include "engine/comparer.hpp"
#include "engine/pair/strands.hpp"
#include "engine/sweep/runs.hpp"

namespace lcsk::engine::ani {

// Where less than this of each genome aligns, in percent, only a few conserved genes do, and `ani` has no value.
inline constexpr double least_aligned = 15;

// From all the pair's maximal matches of at least Settings::run_length. Nothing where they prove too repetitive.
std::optional<Outcome> compare_runs(const Pair& pair, const PairRuns& runs);
// The same values for any pair, more slowly.
Result compare_sequences(const Pair& pair);

// Completes a result, which may be an empty one, and gives it in the order in which the pair was asked for.
void finish(Result& result, bool swapped);

// The peak of compare_runs with the runs included, and that of compare_sequences.
std::uint64_t runs_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b,
                         std::uint64_t run_count);
std::uint64_t sequences_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// Rough seconds beyond the join, midway between related and unrelated.
double cost(const Settings& settings, std::uint64_t length_a, std::uint64_t length_b);

}  // namespace lcsk::engine::ani
