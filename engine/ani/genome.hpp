// What the steps of `ani` share. They work on one strand of B at a time: on the minus strand, columns count along its
// reverse complement.
#pragma once

#include <array>
#include <cstdint>

#include "engine/core/problem.hpp"
#include "engine/sweep/packed.hpp"

namespace lcsk::engine::ani {

struct Genome {
    const Sequence& sequence;
    std::array<const PackedStrand*, 2> strands;  // plus and minus; null where not needed
};

// Of some columns of an alignment.
struct Tally {
    std::int64_t matches = 0;
    std::int64_t columns = 0;

    static Tally exact(std::int64_t length) { return {length, length}; }

    // Positive above 70% identity, which is where MUMmer too stops calling an alignment homologous.
    std::int64_t homology() const { return 3 * matches - 7 * (columns - matches); }

    Tally& operator+=(const Tally& other) {
        matches += other.matches;
        columns += other.columns;
        return *this;
    }
};

// An alignment of all of A's `rows` with all of B's `columns`, which hold no unmatchable symbol and no record border.
struct AlignedBlock {
    std::size_t strand;
    Stretch rows;
    Stretch columns;
    Tally tally;
    std::int64_t least_lcsk;  // the k-strings that fit in its anchors
};

// The same range as seen from the other strand.
inline Stretch mirrored(Stretch range, std::size_t length) {
    return {static_cast<Position>(length - range.end), static_cast<Position>(length - range.begin)};
}

inline Position row_end(const Match& match) {
    return match.row + match.length;
}

inline Position column_end(const Match& match) {
    return match.column + match.length;
}

inline std::int64_t diagonal(const Match& match) {
    return std::int64_t{match.column} - match.row;
}

inline Match without_first(const Match& match, Position count) {
    return {match.row + count, match.column + count, match.length - count};
}

inline bool starts_before(const Match& one, const Match& other) {
    return one.row != other.row ? one.row < other.row : one.column < other.column;
}

}  // namespace lcsk::engine::ani
