// `dp-4r` (section 4): the table in snippets of b cells, each from one look-up (the "Four Russians" method).
//
// Invariant: rows are the bit vectors of step_rows.hpp. A snippet of row i follows from the snippet above it, the one
// k rows up and k columns left, the snippet of matches, and two differences at its left edge, each 0 or 1:
// M(i, j) - M(i - 1, j) and M(i, j) - M(i - k, j - k).
// Cost: O(nm / b) time, and O(m + km / 64) words.
//
// Departures: the paper lets b grow as log n. Here it is 4, the most for which the table fits a first-level cache; the
// table depends on neither k nor the sequences, so one serves the whole process. An entry holds the outcomes for all
// four pairs of differences, so that a look-up need not wait for the one before it.

#include <algorithm>
#include <array>
#include <unordered_map>
#include <vector>

#include "engine/paper/step_rows.hpp"

namespace lcsk::engine::paper {
namespace {

constexpr unsigned snippet_bits = 4;
constexpr unsigned snippet_mask = (1U << snippet_bits) - 1;

// An outcome is the new snippet, and above it the two differences at its right edge. It takes 16 bits, so the
// differences, left where they are, are also the place of the next outcome within the next entry.
constexpr unsigned outcome_bits = 16;
constexpr unsigned differences_mask = 3 * outcome_bits;
static_assert(outcome_bits == 1U << snippet_bits);

// An index consists of three snippets: from the low end, above, diagonal and matches.
using LookupTable = std::array<Word, 1U << 3 * snippet_bits>;

// Applies recurrence (1) to one snippet. Inputs that no table can hold give outcomes that are never read.
unsigned compute_outcome(unsigned index, unsigned differences) {
    int over_above = static_cast<int>(differences & 1);
    int over_diagonal = static_cast<int>(differences >> 1);
    unsigned steps = 0;
    for (unsigned cell = 0; cell < snippet_bits; ++cell) {
        const auto bit_of = [&](unsigned snippet) {
            return static_cast<int>(index >> (snippet * snippet_bits + cell) & 1);
        };
        // All three are relative to the cell on the left.
        const int above = bit_of(0) - over_above;
        const int diagonal = bit_of(1) - over_diagonal;
        const int value = bit_of(2) != 0 ? diagonal + 1 : std::max(above, 0);
        steps |= (value & 1) << cell;
        over_above = (value - above) & 1;
        over_diagonal = (value - diagonal) & 1;
    }
    return steps | (over_above + 2 * over_diagonal) * outcome_bits;
}

const LookupTable& lookup_table() {
    static const LookupTable table = [] {
        LookupTable entries{};
        for (unsigned index = 0; index < entries.size(); ++index) {
            for (unsigned differences = 0; differences < 4; ++differences) {
                entries[index] |= Word{compute_outcome(index, differences)} << differences * outcome_bits;
            }
        }
        return entries;
    }();
    return table;
}

// The paper's MATCHLIST_bin. At most 64 distinct rows have a match for every word, and their vectors are kept.
// Any other is quicker to build than its row is to compute.
class MatchBits {
public:
    MatchBits(const MatchLists& lists, std::size_t columns, std::size_t k)
        : lists_(lists), k_(k), words_(divide_up(columns, StepRows::word_bits)) {}

    std::span<const Word> of_row(std::size_t row) {
        const std::span<const Position> matches = lists_.of_row(row);
        const bool dense_row = matches.size() >= words_;
        std::vector<Word>& bits = dense_row ? kept_[lists_.group_of_row[row]] : scratch_;
        if (!dense_row || bits.empty()) {
            bits.assign(words_, 0);
            for (const Position start : matches) set_bit(bits, start + k_ - 1);
        }
        return bits;
    }

private:
    const MatchLists& lists_;
    std::size_t k_;
    std::size_t words_;
    std::unordered_map<Position, std::vector<Word>> kept_;
    std::vector<Word> scratch_;
};

// Computes sixteen snippets. `differences` passes from each to the next.
Word compute_word(const LookupTable& table, Word above, Word diagonal, Word matches, unsigned& differences) {
    // Field f of indexes[s] is the index of snippet 4f + s.
    constexpr Word every_fourth = 0x000F000F000F000F;
    std::array<Word, 4> indexes{};
    for (unsigned phase = 0; phase < 4; ++phase) {
        const auto pick = [&](Word bits) { return bits >> phase * snippet_bits & every_fourth; };
        indexes[phase] = pick(above) | pick(diagonal) << snippet_bits | pick(matches) << 2 * snippet_bits;
    }
    Word steps = 0;
#pragma GCC unroll 16
    for (unsigned snippet = 0; snippet < StepRows::word_bits / snippet_bits; ++snippet) {
        const Word outcome = table[indexes[snippet % 4] >> snippet / 4 * 16 & 0xFFFF] >> differences;
        differences = outcome & differences_mask;
        steps |= (outcome & snippet_mask) << snippet * snippet_bits;
    }
    return steps;
}

void fill_row(std::span<Word> row, std::span<const Word> above, std::span<const Word> k_above,
              std::span<const Word> matches, std::size_t k) {
    const LookupTable& table = lookup_table();
    const std::size_t whole_words = k / StepRows::word_bits;
    const std::size_t shift = k % StepRows::word_bits;
    unsigned differences = 0;
    Word spill = 0;  // the bits that the shift by k columns moves into the next word
    for (std::size_t word = 0; word < row.size(); ++word) {
        const Word source = word < whole_words ? 0 : k_above[word - whole_words];
        row[word] = compute_word(table, above[word], source << shift | spill, matches[word], differences);
        spill = source >> 1 >> (StepRows::word_bits - 1 - shift);
    }
}

Solution solve_dp_4r(const Problem& problem, const MatchLists& lists) {
    const std::size_t k = problem.k;
    MatchBits matches(lists, problem.b.size(), k);
    return solve_by_steps(problem, [&](StepRows& rows, std::size_t first, std::size_t last) {
        for (std::size_t i = first + 1; i <= last; ++i) {
            problem.stop.check();
            fill_row(rows[i], rows[i - 1], rows[i - k], matches.of_row(i - k), k);
        }
    });
}

double dp_4r_bytes(const ProblemSize& size) {
    return (StepRows::word_bits + 1) * (size.columns + StepRows::word_bits) / 8 + step_row_bytes(size);
}

double dp_4r_seconds(const ProblemSize& size, double /*matches*/) {
    return 3.5e-10 * size.cells() * step_row_passes(size);
}

}  // namespace

const Solver dp_4r{solve_dp_4r, dp_4r_bytes, dp_4r_seconds};

}  // namespace lcsk::engine::paper
