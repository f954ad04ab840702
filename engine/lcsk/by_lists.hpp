// A pair compared from its match lists: by a forced algorithm, or by the one that its count of matches favours.
#pragma once

#include <array>

#include "engine/core/match_lists.hpp"
#include "engine/lcsk/strands.hpp"

namespace lcsk::engine {

// Those of one strand at a time, the likelier first.
struct PairLists {
    std::array<std::vector<Match>, 2> anchors;
    std::size_t strand = 0;
    std::optional<Sequence> reverse_b;
    MatchLists matches;
};

PairLists make_pair_lists(const IndexedPair& pair);

// `memory_bytes` is at least by_lists_bytes.
Outcome compare_by_lists(const IndexedPair& pair, PairLists lists, std::size_t threads, std::uint64_t memory_bytes);

// The least memory for the two together.
std::uint64_t by_lists_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);

// Their rough seconds on one thread, for unrelated sequences.
double by_lists_cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);

}  // namespace lcsk::engine
