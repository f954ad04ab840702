// Fills a row 64 cells or a vector at a time, for any k. It does the rows that the lane kernel cannot, and the
// traceback's.
#pragma once

#include <vector>

#include "engine/bit_parallel/last_rows.hpp"
#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

class WordKernel {
public:
    WordKernel(const Problem& problem, const MatchLists& lists);

    // No more k-strings than this can each hold their share of the columns, and get a mask of a bit a column. Long ones
    // are that frequent only in satellites, whose commonest units have some 170 bases.
    static constexpr std::size_t most_masks(std::size_t k) { return k > 8 ? 255 : 128; }

    void advance(LastRows& last_rows, std::size_t rows);

    // The last k rows and the `rows` after them, one after the other.
    Buffer<Word> table(const LastRows& last_rows, std::size_t rows);

private:
    // Fills the row that follows `above`, in which the k-strings that start in `start_row` end.
    void fill_row(const LastRows& last_rows, std::size_t start_row, const Word* k_above, const Word* above, Word* row);
    const Word* mask_of(Position group);

    const Problem& problem_;
    const MatchLists& lists_;
    std::size_t words_;  // in a whole row
    bool has_wide_vectors_;
    // A mask has a bit for each column at which a k-string ends. Those of frequent k-strings are made once.
    Buffer<std::uint8_t> mask_number_;  // for each group; 0 until it is made
    std::vector<Buffer<Word>> masks_;
    Buffer<Word> rare_mask_;  // all zero between rows
};

}  // namespace lcsk::engine
