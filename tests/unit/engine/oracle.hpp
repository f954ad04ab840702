// What the engine is tested against: the recurrences as written, a check of chains, and seeded cases.
#pragma once

#include <algorithm>
#include <cstdint>
#include <random>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/problem.hpp"
#include "engine/core/sequence.hpp"

namespace lcsk::oracle {

// For each position, how many matchable symbols of its record end there.
inline std::vector<std::size_t> usable_lengths(const engine::Sequence& sequence) {
    std::vector<std::size_t> lengths(sequence.size());
    const auto starts = sequence.record_starts();
    for (std::size_t place = 0; place < lengths.size(); ++place) {
        if (sequence.alphabet() != Alphabet::bytes && sequence.symbols()[place] == engine::unmatchable) continue;
        lengths[place] = std::binary_search(starts.begin(), starts.end(), place) ? 1 : lengths[place - 1] + 1;
    }
    return lengths;
}

// The forward score from the whole table. For lcsk+ it tries every length of the last stretch.
inline std::int64_t score(const engine::Sequence& a, const engine::Sequence& b, std::size_t k, Measure measure) {
    const std::vector<std::size_t> usable_a = usable_lengths(a);
    const std::vector<std::size_t> usable_b = usable_lengths(b);
    const std::size_t width = b.size() + 1;
    std::vector<std::uint32_t> best((a.size() + 1) * width);
    std::vector<std::size_t> common(width);  // the length of the equal stretch that ends in each cell of the row
    for (std::size_t i = 1; i <= a.size(); ++i) {
        for (std::size_t j = b.size(); j >= 1; --j) {
            const bool equal = a.symbols()[i - 1] == b.symbols()[j - 1];
            common[j] = equal ? std::min({common[j - 1] + 1, usable_a[i - 1], usable_b[j - 1]}) : 0;
        }
        for (std::size_t j = 1; j <= b.size(); ++j) {
            std::uint32_t& cell = best[i * width + j];
            cell = std::max(best[(i - 1) * width + j], best[i * width + j - 1]);
            // A stretch of 2k symbols or more is two shorter ones.
            const std::size_t longest = std::min(common[j], measure == Measure::lcsk_plus ? 2 * k - 1 : k);
            for (std::size_t length = k; length <= longest; ++length) {
                const std::size_t gain = measure == Measure::lcsk_plus ? length : 1;
                cell = std::max<std::uint32_t>(cell, best[(i - length) * width + j - length] + gain);
            }
        }
    }
    return best.back();
}

// Empty if the chain is a common subsequence worth exactly `expected`, and otherwise what is wrong with it.
inline std::string chain_fault(const engine::Sequence& a, const engine::Sequence& b, std::size_t k, Measure measure,
                               std::span<const engine::Match> chain, std::int64_t expected) {
    const std::vector<std::size_t> usable_a = usable_lengths(a);
    const std::vector<std::size_t> usable_b = usable_lengths(b);
    std::size_t row_end = 0;
    std::size_t column_end = 0;
    std::int64_t total = 0;
    for (const engine::Match& match : chain) {
        const auto fault = [&](const char* what) {
            return "the run of " + std::to_string(match.length) + " at " + std::to_string(match.row) + ", " +
                   std::to_string(match.column) + " " + what;
        };
        if (match.row < row_end || match.column < column_end) return fault("overlaps or precedes the one before");
        row_end = std::size_t{match.row} + match.length;
        column_end = std::size_t{match.column} + match.length;
        if (row_end > a.size() || column_end > b.size()) return fault("passes the end");
        if (match.length < k) return fault("is shorter than k");
        if (measure != Measure::lcsk_plus && match.length % k != 0) return fault("is no multiple of k");
        if (std::min(usable_a[row_end - 1], usable_b[column_end - 1]) < match.length) return fault("crosses a border");
        const auto symbols = a.symbols().subspan(match.row, match.length);
        if (!std::equal(symbols.begin(), symbols.end(), b.symbols().begin() + match.column)) return fault("differs");
        total += measure == Measure::lcsk_plus ? match.length : match.length / k;
    }
    return total == expected ? "" : "it adds up to " + std::to_string(total) + ", not " + std::to_string(expected);
}

// The same for a chain as lcsk::Result gives it, on that result's strand.
inline std::string chain_fault(const engine::Sequence& a, const engine::Sequence& b, std::size_t k, Measure measure,
                               const Result& result) {
    std::vector<engine::Match> chain;
    for (const Run& run : result.chain) {
        if (run.strand != result.strand) return "a run is on the other strand";
        const std::int64_t column = run.strand > 0 ? run.b_start : std::ssize(b) - run.b_start - run.length;
        chain.push_back({static_cast<engine::Position>(run.a_start), static_cast<engine::Position>(column),
                         static_cast<engine::Position>(run.length)});
    }
    return chain_fault(a, result.strand > 0 ? b : b.reverse_complement(), k, measure, chain, result.score);
}

// Only the generator's own output is used, which the standard fixes, so a seed means the same case everywhere.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : generator_(seed) {}

    std::size_t below(std::size_t bound) { return generator_() % bound; }
    std::size_t between(std::size_t low, std::size_t high) { return low + below(high - low + 1); }
    bool one_in(std::size_t count) { return below(count) == 0; }

    std::string text(std::string_view letters, std::size_t length) {
        std::string result(length, ' ');
        for (char& letter : result) letter = letters[below(letters.size())];
        return result;
    }

    // A copy with a substitution, a short insertion or a short deletion about every `spacing` symbols.
    std::string mutated(std::string_view original, std::string_view letters, std::size_t spacing) {
        std::string result;
        for (std::size_t place = 0; place < original.size(); ++place) {
            if (!one_in(spacing)) {
                result += original[place];
            } else if (one_in(4)) {
                place += below(4);
            } else {
                result += text(letters, one_in(3) ? between(2, 5) : 1);
            }
        }
        return result;
    }

private:
    std::mt19937_64 generator_;
};

inline std::string reverse_complement(std::string_view bases) {
    std::string result(bases.rbegin(), bases.rend());
    for (char& base : result) base = "TGCAN"[std::min<std::size_t>(std::string_view("ACGT").find(base), 4)];
    return result;
}

inline engine::Sequence sequence_of(Alphabet alphabet, const std::vector<std::string>& records) {
    return engine::Sequence::from_records(alphabet, std::vector<std::string_view>(records.begin(), records.end()));
}

// Cuts the text at `cuts` random places. Some records may be empty.
inline std::vector<std::string> cut_into_records(Dice& dice, const std::string& text, std::size_t cuts) {
    std::vector<std::size_t> borders{0, text.size()};
    while (cuts-- > 0) borders.push_back(dice.below(text.size() + 1));
    std::sort(borders.begin(), borders.end());
    std::vector<std::string> records;
    for (std::size_t next = 1; next < borders.size(); ++next) {
        records.push_back(text.substr(borders[next - 1], borders[next] - borders[next - 1]));
    }
    return records;
}

struct Case {
    engine::Sequence a;
    engine::Sequence b;
    std::size_t k;  // may be more than either length
};

// Random, related, rearranged or repetitive; at times unequal, empty, or with unmatchable symbols and record borders.
inline Case make_case(std::uint64_t seed, std::size_t longest = 400) {
    Dice dice(seed);
    const Alphabet alphabet = dice.one_in(3) ? (dice.one_in(2) ? Alphabet::protein : Alphabet::bytes) : Alphabet::dna;
    std::string_view letters = alphabet == Alphabet::dna ? "ACGT" : "ACDEFGHIKLMNPQRSTVWY";
    if (alphabet == Alphabet::bytes) letters = std::string_view("\0\xFF\x80#aAN\n", 8);
    if (dice.one_in(4)) letters = letters.substr(0, dice.between(1, 2));

    const auto any_length = [&] { return dice.one_in(40) ? 0 : dice.between(1, dice.one_in(4) ? 12 : longest); };
    const std::size_t kind = dice.below(5);
    const std::size_t k = kind == 0 || dice.one_in(2) ? dice.between(1, 6) : dice.between(1, dice.one_in(2) ? 20 : 80);
    const std::size_t spacing = dice.between(k + 2, 6 * k + 20);

    std::string a = dice.text(letters, any_length());
    std::string b = dice.text(letters, any_length());
    if (kind == 1 || kind == 2) {
        b = dice.mutated(a, letters, spacing);
        if (kind == 2) {
            std::rotate(b.begin(), b.begin() + dice.below(b.size() + 1), b.end());
            b += b.substr(dice.below(b.size() + 1), longest / 4);
        }
    } else if (kind >= 3) {
        const std::string unit = dice.text(letters, dice.between(1, kind == 3 ? 3 : 30));
        for (std::string* text : {&a, &b}) {
            for (std::size_t place = 0; place < text->size(); ++place) (*text)[place] = unit[place % unit.size()];
            if (!dice.one_in(3)) *text = dice.mutated(*text, letters, spacing);
        }
    }
    if (alphabet == Alphabet::dna && dice.one_in(3)) b = reverse_complement(b);

    const auto finish = [&](std::string text) {
        for (std::size_t gaps = dice.one_in(3) ? dice.between(1, 4) : 0; gaps > 0 && !text.empty(); --gaps) {
            const std::size_t start = dice.below(text.size());
            std::fill_n(text.begin() + start, std::min(dice.between(1, 5), text.size() - start), 'X');
        }
        const bool in_records = alphabet != Alphabet::bytes && dice.one_in(3);
        return sequence_of(alphabet, cut_into_records(dice, text, in_records ? dice.between(1, 5) : 0));
    };
    return {finish(a), finish(b), k};
}

// Periodic, nearly periodic, or nested: copies of a unit that is itself a changed tandem repeat, as in satellites. At
// times there are several such arrays between stretches without repeats.
inline std::string repeat_text(Dice& dice, std::size_t length) {
    const auto tandem = [](const std::string& unit, std::size_t size) {
        std::string text(size, ' ');
        for (std::size_t place = 0; place < size; ++place) text[place] = unit[place % unit.size()];
        return text;
    };
    const bool is_one_array = dice.one_in(2);
    std::string unit;
    std::string text;
    while (text.size() < length) {
        if (unit.empty() || dice.one_in(2)) {
            unit = dice.text("ACGT", dice.between(1, dice.one_in(2) ? 6 : 40));
            for (std::size_t depth = dice.below(3); depth > 0; --depth) {
                unit = dice.mutated(tandem(unit, unit.size() * dice.between(2, 4)), "ACGT", 25) + 'A';
            }
        }
        const std::string array = tandem(unit, is_one_array ? length : dice.between(1, length / 4 + 1));
        text += dice.one_in(2) ? array : dice.mutated(array, "ACGT", dice.between(20, 200));
        if (!is_one_array) text += dice.text("ACGT", dice.below(length / 4 + 1));
    }
    return text.substr(0, length);
}

// Such a text or a changed copy, against another copy that may lack a piece, have an N, or be on the other strand.
inline Case make_repeat_case(std::uint64_t seed, std::size_t length) {
    Dice dice(seed);
    const std::size_t k = dice.between(1, dice.one_in(4) ? 40 : 16);
    const std::size_t spacing = dice.between(2 * k, 10 * k + 50);
    const std::string ancestor = repeat_text(dice, length);
    const std::string a = dice.one_in(2) ? ancestor : dice.mutated(ancestor, "ACGT", spacing);
    std::string b = dice.mutated(ancestor, dice.one_in(4) ? "ACGTN" : "ACGT", spacing);
    if (dice.one_in(3)) b.erase(dice.below(b.size() + 1), dice.below(length / 5 + 1));
    if (dice.one_in(3)) b = reverse_complement(b);
    Case made{sequence_of(Alphabet::dna, cut_into_records(dice, a, dice.one_in(4) ? 3 : 0)),
              sequence_of(Alphabet::dna, cut_into_records(dice, b, dice.one_in(4) ? 3 : 0)), k};
    if (dice.one_in(2)) std::swap(made.a, made.b);
    return made;
}

}  // namespace lcsk::oracle
