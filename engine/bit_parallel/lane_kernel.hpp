// Fills blocks of many rows with whole vectors, on several threads where it is given them.
#pragma once

#include <vector>

#include "engine/bit_parallel/lane_block.hpp"
#include "engine/bit_parallel/symbol_planes.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

class LaneKernel {
public:
    explicit LaneKernel(const Problem& problem);

    // The blocks follow each other down the table, as a wavefront.
    struct BlockSizes {
        std::size_t blocks = 0;
        std::size_t strip_rows = 0;
        std::size_t lanes = 0;

        std::size_t rows() const { return blocks * strip_rows * lanes; }
    };

    // Chooses how to fill at most `rows` further rows, of about `width` columns each. The answer has no blocks where
    // the word kernel is quicker.
    static BlockSizes choose_sizes(std::size_t k, Alphabet alphabet, std::size_t lanes, std::size_t rows,
                                   std::size_t width, std::size_t threads);

    void advance(LastRows& last_rows, BlockSizes sizes) const;

private:
    LaneBlock make_block(std::size_t first_row, std::size_t strip_rows) const;
    void take_group(LaneBlock& block, LastRows& last_rows, std::size_t group) const;
    Word excluded_columns(const LastRows& last_rows, std::size_t word) const;

    const Problem& problem_;
    std::size_t planes_;
    SymbolPlanes column_planes_;
    Buffer<Word> row_ends_;
};

}  // namespace lcsk::engine
