// With D, U and L the parities k cells up the diagonal, above and to the left, a cell's parity is
//
//     match | U | L       where D = 0
//     ~match & U & L      where D = 1
//
// because U and L lie between M(i - k, j - k) and one more. Along a row L is the carry of an adder, in which a column
// generates a carry if it is 1 whatever L is, and propagates one if it is 1 when L is.

#include "engine/bit_parallel/word_kernel.hpp"

#include <algorithm>

#include "engine/bit_parallel/lane_block.hpp"
#include "engine/bit_parallel/row_vectors.hpp"

namespace lcsk::engine {
namespace {

// A shorter row is read again before its vectors have been stored, which stalls the processor.
constexpr std::size_t least_words_in_vectors = 12;

inline Word next_word(Word match, Word diagonal, Word above, Word& carry) {
    const Word generate = ~diagonal & (match | above);
    const Word propagate = ~diagonal | (above & ~match);
    const Word row = generate | (propagate & ~(generate + propagate + carry));
    carry = row >> 63;
    return row;
}

}  // namespace

WordKernel::WordKernel(const Problem& problem, const MatchLists& lists)
    : problem_(problem),
      lists_(lists),
      words_(problem.b.size() / 64 + 2),
      has_wide_vectors_(lane_count() >= 256),
      mask_number_(lists.group_count(), 0),
      rare_mask_(words_, 0) {}

const Word* WordKernel::mask_of(Position group) {
    if (mask_number_[group] == 0) {
        Buffer<Word>& mask = masks_.emplace_back(words_, 0);
        for (const std::size_t column : lists_.of_group(group)) {
            mask[(column + problem_.k - 1) / 64] |= Word{1} << (column + problem_.k - 1) % 64;
        }
        mask_number_[group] = static_cast<std::uint8_t>(masks_.size());
    }
    return masks_[mask_number_[group] - 1].data();
}

void WordKernel::fill_row(const LastRows& last_rows, std::size_t start_row, const Word* k_above, const Word* above,
                          Word* row) {
    const std::size_t k = problem_.k;
    const std::size_t words = last_rows.words();
    std::span<const Position> columns = lists_.of_row(start_row);
    const Word* matches = rare_mask_.data();
    if (columns.size() * most_masks(k) > problem_.b.size()) {
        matches = mask_of(lists_.group_of_row[start_row]);
        columns = {};
    } else if (columns.size() > 8) {
        columns = {std::lower_bound(columns.begin(), columns.end(), last_rows.first_column()),
                   std::lower_bound(columns.begin(), columns.end(), last_rows.end_column())};
    }
    for (const std::size_t column : columns) rare_mask_[(column + k - 1) / 64] |= Word{1} << (column + k - 1) % 64;
    matches += last_rows.first_column() / 64;

    // In the first k - 1 columns only k-strings that start left of the kept range could end.
    const std::size_t whole = (k - 1) / 64;
    const unsigned shift = (k - 1) % 64 + 1;
    Word carry = 0;
    for (std::size_t word = 0; word < std::min(whole, words); ++word) row[word] = next_word(0, 0, above[word], carry);
    if (whole < words) {
        const Word allowed = ~Word{0} << (shift - 1);
        row[whole] = next_word(matches[whole] & allowed, k_above[0] << (shift - 1) << 1, above[whole], carry);
    }
    std::size_t word = whole + 1;
    if (has_wide_vectors_ && words >= word + least_words_in_vectors) {
        word += fill_row_vectors({matches + word, k_above, above + word, row + word, words - word, shift}, carry);
    }
    for (; word < words; ++word) {
        const Word high = k_above[word - whole];
        const Word low = k_above[word - whole - 1];
        // Written to compile to one double-word shift.
        const Word diagonal =
            shift == 64 ? low : static_cast<Word>((__uint128_t{high} << 64 | low) << shift % 64 >> 64);
        row[word] = next_word(matches[word], diagonal, above[word], carry);
    }
    for (const std::size_t column : columns) rare_mask_[(column + k - 1) / 64] = 0;
}

void WordKernel::advance(LastRows& last_rows, std::size_t rows) {
    const std::size_t k = problem_.k;
    const std::size_t words = last_rows.words();
    // The ring holds the last k rows, and has room for the next.
    Buffer<Word> ring((k + 1) * words);
    std::copy_n(last_rows.bits(0), k * words, ring.begin());
    const auto after = [&](Word* row) { return row + words == ring.data() + ring.size() ? ring.data() : row + words; };
    Word* oldest = ring.data();
    Word* newest = &ring[(k - 1) * words];
    for (std::size_t done = 0; done < rows; ++done) {
        if (done % 32 == 0) problem_.stop.check();
        fill_row(last_rows, last_rows.row() + done + 1 - k, oldest, newest, after(newest));
        newest = after(newest);
        oldest = after(oldest);
    }
    for (std::size_t index = 0; index < k; ++index, oldest = after(oldest)) {
        std::copy_n(oldest, words, last_rows.bits(index));
    }
    last_rows.advance(rows);
}

Buffer<Word> WordKernel::table(const LastRows& last_rows, std::size_t rows) {
    const std::size_t k = problem_.k;
    const std::size_t words = last_rows.words();
    problem_.stop.check();
    Buffer<Word> table((k + rows) * words);
    std::copy_n(last_rows.bits(0), k * words, table.begin());
    for (std::size_t done = 0; done < rows; ++done) {
        Word* row = &table[(k + done) * words];
        fill_row(last_rows, last_rows.row() + done + 1 - k, row - k * words, row - words, row);
    }
    return table;
}

}  // namespace lcsk::engine
