// A pair compared from its match lists: by a forced algorithm, or by the one that its count of matches favours.
#pragma once

#include <array>

#include "engine/core/match_lists.hpp"
#include "engine/lcsk/lower_bound.hpp"

namespace lcsk::engine {

class ListedPair {
public:
    // Does the work that precedes comparing. `memory_bytes` is at least least_bytes.
    ListedPair(const IndexedPair& pair, std::uint64_t memory_bytes);

    Outcome compare(std::size_t threads);

    // With ample_bytes every algorithm that `auto` may want fits, and more is of no use.
    static std::uint64_t least_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);
    static std::uint64_t ample_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);
    // Rough seconds on one thread, for unrelated sequences.
    static double cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);

private:
    void select_strand(std::size_t strand);
    const MatchLists& lists();
    StrandSolution solve_strand(std::size_t strand, std::int64_t min_score, std::size_t threads);
    StrandSolution solve_by_choice(const Problem& problem, std::size_t threads);
    bool has_few_chance_matches() const;

    IndexedPair pair_;
    std::uint64_t memory_bytes_;
    std::array<Anchors, 2> anchors_;
    std::shared_ptr<const Sequence> a_;
    // One strand of B is held at a time, with its lists once they are needed.
    std::size_t strand_ = 0;
    std::shared_ptr<const Sequence> b_;
    std::optional<MatchLists> lists_;
};

}  // namespace lcsk::engine
