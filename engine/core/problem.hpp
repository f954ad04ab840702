// What every algorithm takes and gives: one pair on one strand. A's positions are rows, and B's are columns.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/core/sequence.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine {

// A's [row, row + length) equals B's [column, column + length), and lies within one stretch of each.
struct Match {
    Position row;
    Position column;
    Position length;

    bool operator==(const Match&) const = default;
};

inline std::uint64_t total_length(std::span<const Match> matches) {
    std::uint64_t total = 0;
    for (const Match& match : matches) total += match.length;
    return total;
}

struct Problem {
    const Sequence& a;
    const Sequence& b;  // already reverse-complemented for the minus strand
    std::size_t k;      // at least 1, and at most the length of the shorter sequence
    Measure measure;    // lcsk or lcsk_plus
    bool want_chain;
    // Only scores of at least this matter. An algorithm may skip what cannot reach it, and where the true score is
    // lower it may return any score under this one, without a chain.
    std::int64_t min_score;
    const Stop& stop;
};

struct Solution {
    std::int64_t score = 0;
    // The matches are in order and do not overlap. Lengths are multiples of k for lcsk, and at least k for lcsk_plus.
    std::vector<Match> chain;
};

}  // namespace lcsk::engine
