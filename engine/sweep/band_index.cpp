#include "engine/sweep/band_index.hpp"

#include <utility>

#include "engine/core/k_strings.hpp"

namespace lcsk::engine {

BandIndex::BandIndex(const Sequence& a, const Sequence& b, std::size_t k)
    : a_(a), b_(b), k_(k), last_of_code_(std::size_t{1} << symbol_bits(a.alphabet()) * k, 0), earlier_(b.size()) {}

// Each round takes one step in every row that is still in the band, so that the cache misses of the rows overlap and no
// branch depends on a row's count.
void BandIndex::list(const Region& region) {
    Position* const last_of_code = last_of_code_.data();
    Position* const earlier = earlier_.data();
    if (region.end_column > linked_columns_) {
        for_each_k_string(b_, k_, linked_columns_, region.end_column, [=](Position column, std::uint64_t code) {
            earlier[column] = std::exchange(last_of_code[code], column + 1);
        });
        linked_columns_ = region.end_column;
    }

    std::array<Position, most_rows> links;
    std::array<Position, most_rows> rows;
    std::size_t count = 0;
    for_each_k_string(a_, k_, region.first_row, region.end_row, [&](Position row, std::uint64_t code) {
        links[count] = last_of_code[code];
        rows[count++] = static_cast<Position>(row - region.first_row);
    });
    counts_.fill(0);
    const std::size_t first_column = first_column_ = region.first_column;
    for (std::size_t round = 1; round <= room && count > 0; ++round) {
        const std::size_t before = std::exchange(count, 0);
        for (std::size_t i = 0; i < before; ++i) {
            const Position link = links[count] = links[i];
            rows[count] = rows[i];
            count += link > first_column;
        }
        for (std::size_t i = 0; i < count; ++i) {
            const Position column = links[i] - 1;
            columns_[rows[i]][room - round] = column;
            counts_[rows[i]] = static_cast<std::uint8_t>(round);
            links[i] = earlier[column];
        }
    }
}

std::span<const Position> BandIndex::of_full_row(std::size_t row) {
    full_row_.assign(columns_[row].rbegin(), columns_[row].rend());
    while (earlier_[full_row_.back()] > first_column_) full_row_.push_back(earlier_[full_row_.back()] - 1);
    std::ranges::reverse(full_row_);
    return full_row_;
}

}  // namespace lcsk::engine
