#include "engine/bit_parallel/last_rows.hpp"

#include <algorithm>
#include <bit>

namespace lcsk::engine {
namespace {

// A bit for each column of this word at which the score steps up.
Word steps(const Word* row, std::size_t word) {
    return row[word] ^ (row[word] << 1 | (word > 0 ? row[word - 1] >> 63 : 0));
}

}  // namespace

std::int64_t LastRows::score_in(std::size_t index, std::size_t column) const {
    const std::size_t cells = std::clamp(column, first_column(), end_column()) - first_column();
    std::int64_t score = base_score_;
    for (std::size_t word = 0; word < cells / 64; ++word) score += std::popcount(steps(bits(index), word));
    if (cells % 64 != 0) score += std::popcount(steps(bits(index), cells / 64) << (64 - cells % 64));
    return score;
}

std::optional<std::size_t> LastRows::first_word_reaching(std::int64_t score) const {
    std::int64_t reached = base_score_;
    if (reached >= score) return 0;
    for (std::size_t word = 0; word < words_; ++word) {
        reached += std::popcount(steps(bits(k_ - 1), word));
        if (reached >= score) return word;
    }
    return std::nullopt;
}

std::optional<LastRows> LastRows::narrowed(const ScoredCell& target, std::size_t rows) const {
    const auto k = static_cast<std::int64_t>(k_);
    // A k-string that ends below the newest row starts at most k - 1 rows above it.
    const auto k_strings_in = [k](std::size_t row_count) { return (static_cast<std::int64_t>(row_count) + k - 1) / k; };
    const std::optional<std::size_t> dropped = first_word_reaching(target.score - k_strings_in(target.row - row_));
    if (!dropped || first_column() + 64 * *dropped > target.column) return std::nullopt;

    const std::int64_t still_to_come = target.score - score_at(target.column) - k_strings_in(rows);
    const std::int64_t last_useful = target.column - k * std::max<std::int64_t>(still_to_come, 0);
    const std::size_t end = std::min<std::size_t>(std::max<std::int64_t>(last_useful, end_column()), target.column);

    LastRows narrow(k_);
    narrow.row_ = row_;
    narrow.first_word_ = first_word_ + *dropped;
    narrow.words_ = std::max((end + 63) / 64, narrow.first_word_ + 1) - narrow.first_word_;
    // The base is the least of the k rows, so that no chain is credited with a k-string that it would overlap.
    narrow.base_score_ = score_in(0, narrow.first_column());
    narrow.bits_.resize(k_ * narrow.words_);
    const Word flip = (narrow.base_score_ - base_score_) % 2 == 0 ? 0 : ~Word{0};
    const std::size_t copied = std::min(narrow.words_, words_ - *dropped);
    for (std::size_t index = 0; index < k_; ++index) {
        const Word* old_row = bits(index);
        Word* row = narrow.bits(index);
        for (std::size_t word = 0; word < copied; ++word) row[word] = old_row[*dropped + word] ^ flip;
        const Word beyond = words_ > 0 && old_row[words_ - 1] >> 63 != 0 ? ~Word{0} : 0;
        std::fill(row + copied, row + narrow.words_, beyond ^ flip);
    }
    return narrow;
}

}  // namespace lcsk::engine
