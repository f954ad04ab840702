// A pair compared from its match lists: by a forced algorithm, or by the one that its count of matches favours.
#pragma once

#include <array>

#include "engine/core/match_lists.hpp"
#include "engine/pair/strands.hpp"

namespace lcsk::engine {

struct PairLists {
    std::optional<Sequence> reverse_b;
    std::array<MatchLists, 2> of_strand;
};

PairLists make_pair_lists(const Pair& pair);

Result compare_by_lists(const Pair& pair, const PairLists& lists, std::size_t threads);

// The peak of the two together.
std::uint64_t by_lists_bytes(const Settings& settings, std::uint64_t length_a, std::uint64_t length_b);

// Their rough seconds on one thread, for unrelated sequences.
double by_lists_cost(const Settings& settings, std::uint64_t length_a, std::uint64_t length_b);

}  // namespace lcsk::engine
