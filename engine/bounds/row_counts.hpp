// How many of a query's symbols or k-strings each of many references could match, with a bit for each reference.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/core/k_strings.hpp"

namespace lcsk::engine {

// A counter for each reference, held as one row of bits for each binary digit. Rows are added in pairs by carry-save
// adders, so a row costs one adder on average, however many digits there are.
class BitCounters {
public:
    BitCounters(std::size_t words, std::uint64_t most_count);

    // The row to add is written here first.
    Word* next_row() { return carry_.data(); }
    void add_next_row() { add_carry(0); }
    // Must come between adding and reading.
    void finish();

    // A bit for each of a word's 64 counters that is at least `count`.
    Word at_least(std::size_t word, std::uint64_t count) const;
    std::uint64_t count(std::size_t counter) const;

private:
    void add_carry(std::size_t digit);

    std::size_t words_;
    std::size_t digits_;
    Buffer<Word> carry_;
    std::vector<Buffer<Word>> sums_;
    std::vector<Buffer<Word>> waiting_;  // for each digit, a row that has no partner yet
    std::uint64_t has_waiting_ = 0;      // a bit for each digit
};

// Takes the query's rows in order, each as the set of references that hold its k-string. Counts the most such k-strings
// that do not overlap, or for lcsk+ the symbols that they cover. No chain scores more.
class RowCounts {
public:
    RowCounts(std::size_t k, Measure measure, std::size_t rows, std::size_t words);

    void add_row(const Word* holders);
    // Call after a row for each symbol of the query, the last k - 1 of them empty.
    const BitCounters& finish();

private:
    Word* ring_row(std::size_t place) { return ring_.data() + place * words_; }
    void pack(const Word* holders);
    void count_packed(std::size_t newest);
    void cover(const Word* holders);

    std::size_t k_;
    bool plus_;
    std::size_t words_;
    // Rows come in blocks of k. The ring has a row for each place in a block, and an empty one after them.
    std::size_t place_ = 0;
    Buffer<Word> ring_;
    Buffer<Word> of_block_;  // lcsk: the parities when the block began. lcsk+: the union of the block's rows so far
    BitCounters counters_;
};

}  // namespace lcsk::engine
