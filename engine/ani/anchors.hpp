// Step 1 of `ani`: the exact matches that blocks are built from.
//
// A row is crowded if the string of anchor length that starts there occurs more than 64 times on B's strand. An anchor
// is a longest run of matches on one diagonal whose rows are not crowded. Where that still gives too many, the 64 is
// halved until it does not. Nothing in this depends on how the matches were found, so both functions below give the
// very same anchors, ordered by row and then column.
#pragma once

#include <cstdint>
#include <span>

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine::ani {

// k, kept within the range in which matches both mean something and survive 80% identity.
constexpr std::uint64_t shortest_anchor(std::uint64_t k) {
    return k < 11 ? 11 : (k > 24 ? 24 : k);
}

struct AnchorRule {
    std::size_t length;  // shortest_anchor, or more for genomes so long that chance would flood it
    std::size_t most;    // on one strand

    AnchorRule(std::uint64_t k, std::uint64_t length_a, std::uint64_t length_b);
};

// `runs` holds every maximal match of at least the rule's length, in that same order, and may hold shorter ones.
Buffer<Match> anchors_from_runs(std::span<const Match> runs, const AnchorRule& rule, const Stop& stop);

// `lists` is for strings of the rule's length. Takes linear time however repetitive the pair is.
Buffer<Match> anchors_from_lists(const MatchLists& lists, const AnchorRule& rule, const Stop& stop);

}  // namespace lcsk::engine::ani
