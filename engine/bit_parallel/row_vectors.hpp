// The word kernel's inner loop, several words at a time.
#pragma once

#include "engine/core/k_strings.hpp"

namespace lcsk::engine {

// Part of a row to fill. Word i's diagonal neighbours are the last `shift` bits of k_above[i], from 1 to 64, and then
// the first of k_above[i + 1].
struct RowWords {
    const Word* matches;
    const Word* k_above;
    const Word* above;
    Word* row;
    std::size_t count;
    unsigned shift;
};

// Fills as many of the words as make whole vectors, and returns their number. `carry` is the parity of the cell before
// them, and becomes that of their last.
std::size_t fill_row_vectors(const RowWords& words, Word& carry);

}  // namespace lcsk::engine
