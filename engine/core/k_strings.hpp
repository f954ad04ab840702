// Walks over the k-strings of a sequence. Only those that lie within one stretch count.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/core/sequence.hpp"

namespace lcsk::engine {

using Word = std::uint64_t;

// Sets bits [begin, end). Word begin / 64 must exist even if the range is empty.
inline void set_bits(Word* words, std::size_t begin, std::size_t end) {
    Word mask = ~Word{0} << begin % 64;
    Word* word = words + begin / 64;
    for (; word < words + end / 64; mask = ~Word{0}) *word++ |= mask;
    *word |= mask & ~(~Word{0} << end % 64);
}

inline bool has_bit(std::span<const Word> words, std::size_t index) {
    return (words[index / 64] >> index % 64 & 1) != 0;
}

// A bit for each position, which is set where a k-string has its last symbol.
inline Buffer<Word> k_string_ends(const Sequence& sequence, std::size_t k) {
    Buffer<Word> ends(sequence.size() / 64 + 2, 0);
    for (const Stretch stretch : sequence.stretches()) {
        if (stretch.end - stretch.begin >= k) set_bits(ends.data(), stretch.begin + k - 1, stretch.end);
    }
    return ends;
}

// Where this holds, a k-string's code is its symbols side by side. Otherwise it is a hash, and two may share it.
inline bool codes_are_exact(Alphabet alphabet, std::uint64_t k) {
    return k <= 64 / symbol_bits(alphabet);
}

// Calls visit(start, code) for every k-string that starts in [begin, end), in order.
template <class Visit>
void for_each_k_string(const Sequence& sequence, std::size_t k, std::size_t begin, std::size_t end, Visit visit) {
    const Symbol* symbols = sequence.symbols().data();
    const auto walk = [&](auto append, auto drop_first) {
        const std::span<const Stretch> stretches = sequence.stretches();
        auto stretch = std::ranges::upper_bound(stretches, begin, {}, &Stretch::end);
        for (; stretch != stretches.end() && stretch->begin < end; ++stretch) {
            std::size_t start = std::max<std::size_t>(begin, stretch->begin);
            if (stretch->end - start < k) continue;
            std::uint64_t code = 0;
            for (std::size_t next = start; next < start + k - 1; ++next) code = append(code, symbols[next]);
            for (const std::size_t stop = std::min(end, stretch->end - k + 1); start < stop; ++start) {
                code = append(code, symbols[start + k - 1]);
                visit(static_cast<Position>(start), code);
                code = drop_first(code, symbols[start]);
            }
        }
    };
    if (codes_are_exact(sequence.alphabet(), k)) {
        const unsigned bits = symbol_bits(sequence.alphabet());
        const std::uint64_t rest = (std::uint64_t{1} << bits * (k - 1)) - 1;
        walk([bits](std::uint64_t code, Symbol symbol) { return code << bits | symbol; },
             [rest](std::uint64_t code, Symbol /*first*/) { return code & rest; });
        return;
    }
    constexpr std::uint64_t base = 0x9E3779B97F4A7C15;
    std::uint64_t first_weight = 1;
    for (std::size_t power = 1; power < k; ++power) first_weight *= base;
    walk([](std::uint64_t code, Symbol symbol) { return code * base + symbol; },
         [first_weight](std::uint64_t code, Symbol first) { return code - first * first_weight; });
}

template <class Visit>
void for_each_k_string(const Sequence& sequence, std::size_t k, Visit visit) {
    for_each_k_string(sequence, k, 0, sequence.size(), visit);
}

}  // namespace lcsk::engine
