#include "engine/bounds/row_counts.hpp"

#include <bit>

namespace lcsk::engine {

BitCounters::BitCounters(std::size_t words, std::uint64_t most_count)
    : words_(words),
      digits_(std::bit_width(most_count)),
      carry_(words),
      sums_(digits_ + 1, Buffer<Word>(words, 0)),
      waiting_(digits_ + 1, Buffer<Word>(words, 0)) {}

void BitCounters::add_carry(std::size_t digit) {
    const std::size_t words = words_;
    for (; (has_waiting_ >> digit & 1) != 0; ++digit) {
        Word* __restrict carry = carry_.data();
        Word* __restrict sum = sums_[digit].data();
        const Word* __restrict waiting = waiting_[digit].data();
        for (std::size_t word = 0; word < words; ++word) {
            const Word odd = carry[word] ^ waiting[word];
            carry[word] = (carry[word] & waiting[word]) | (odd & sum[word]);
            sum[word] ^= odd;
        }
        has_waiting_ ^= std::uint64_t{1} << digit;
    }
    waiting_[digit].swap(carry_);
    has_waiting_ |= std::uint64_t{1} << digit;
}

void BitCounters::finish() {
    for (std::size_t digit = 0; digit < digits_; ++digit) {
        if ((has_waiting_ >> digit & 1) == 0) continue;
        std::ranges::fill(carry_, 0);
        add_carry(digit);
    }
}

Word BitCounters::at_least(std::size_t word, std::uint64_t count) const {
    if (count >> digits_ != 0) return 0;
    Word reaching = ~Word{0};
    for (std::size_t digit = 0; digit < digits_; ++digit) {
        reaching = (count >> digit & 1) != 0 ? reaching & sums_[digit][word] : reaching | sums_[digit][word];
    }
    return reaching;
}

std::uint64_t BitCounters::count(std::size_t counter) const {
    std::uint64_t count = 0;
    for (std::size_t digit = 0; digit < digits_; ++digit) count |= Word{has_bit(sums_[digit], counter)} << digit;
    return count;
}

RowCounts::RowCounts(std::size_t k, Measure measure, std::size_t rows, std::size_t words)
    : k_(k),
      plus_(measure == Measure::lcsk_plus),
      words_(words),
      ring_((k + 1) * words, 0),
      of_block_(words, 0),
      counters_(words, plus_ ? rows : divide_up(rows, k)) {}

void RowCounts::add_row(const Word* holders) {
    if (plus_) {
        cover(holders);
    } else {
        pack(holders);
    }
    if (++place_ == k_) place_ = 0;
}

const BitCounters& RowCounts::finish() {
    if (!plus_ && place_ > 0) count_packed(place_ - 1);
    counters_.finish();
    return counters_;
}

// The count after a row is one more than k rows earlier where the row matches, and else as after the row before. It
// thus rises by at most 1 in a block, so the ring holds only its parity.
void RowCounts::pack(const Word* holders) {
    const Word* before = ring_row((place_ == 0 ? k_ : place_) - 1);
    Word* parities = ring_row(place_);
    for (std::size_t word = 0, words = words_; word < words; ++word) {
        parities[word] = (holders[word] & ~parities[word]) | (~holders[word] & before[word]);
    }
    if (place_ + 1 == k_) count_packed(place_);
}

void RowCounts::count_packed(std::size_t newest) {
    std::transform(of_block_.begin(), of_block_.end(), ring_row(newest), counters_.next_row(), std::bit_xor());
    std::copy_n(ring_row(newest), words_, of_block_.begin());
    counters_.add_next_row();
}

// A symbol is covered by the union of the last k rows: those of this block, and a suffix of the block before. The ring
// holds the unions of those suffixes, and this block's rows replace them as they are used up.
void RowCounts::cover(const Word* holders) {
    const std::size_t words = words_;
    const Word* __restrict suffix = ring_row(place_ + 1);
    Word* __restrict prefix = of_block_.data();
    Word* __restrict covered = counters_.next_row();
    for (std::size_t word = 0; word < words; ++word) {
        prefix[word] |= holders[word];
        covered[word] = prefix[word] | suffix[word];
    }
    counters_.add_next_row();
    std::copy_n(holders, words, ring_row(place_));
    if (place_ + 1 < k_) return;
    std::ranges::fill(of_block_, 0);
    for (std::size_t place = k_ - 1; place > 1; --place) {
        std::transform(ring_row(place - 1), ring_row(place), ring_row(place), ring_row(place - 1), std::bit_or());
    }
}

}  // namespace lcsk::engine
