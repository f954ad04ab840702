// Lists the matches of a band that moves down the table, without finding those outside it.
//
// Each column is linked to the last one before it with the same k-string, as soon as the band's right edge reaches it.
// A row follows these links leftwards until it leaves the band. Cost: O(n + m + the matches in the band).
#pragma once

#include <array>

#include "engine/core/match_lists.hpp"

namespace lcsk::engine {

class BandIndex {
public:
    static constexpr std::size_t most_rows = 256;
    // With more matches a row than this, lists that lie side by side in memory are quicker.
    static constexpr double most_usual_matches = 4;

    // Needs code_table_is_small for B, as it holds a table of all codes.
    BandIndex(const Sequence& a, const Sequence& b, std::size_t k);

    // Finds the matches of at most `most_rows` rows. Some that lie right of the region may be among them.
    void list(const Region& region);
    // The ascending columns of one of those rows, counted from the first. They last until the next call.
    std::span<const Position> of_row(std::size_t row) {
        if (counts_[row] == room) [[unlikely]] {
            return of_full_row(row);
        }
        return std::span(columns_[row]).last(counts_[row]);
    }

private:
    static constexpr std::size_t room = 48;

    std::span<const Position> of_full_row(std::size_t row);

    const Sequence& a_;
    const Sequence& b_;
    std::size_t k_;
    // A link is a column plus one, or 0 where there is none.
    Buffer<Position> last_of_code_;
    Buffer<Position> earlier_;
    std::size_t linked_columns_ = 0;

    std::size_t first_column_ = 0;
    std::array<std::array<Position, room>, most_rows> columns_;  // filled from the right
    std::array<std::uint8_t, most_rows> counts_;
    Buffer<Position> full_row_;
};

}  // namespace lcsk::engine
