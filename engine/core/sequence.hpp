// A sequence as every algorithm sees it: one code a symbol, and the stretches in which k-strings may lie.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "engine/core/arithmetic.hpp"
#include "engine/core/buffer.hpp"
#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

using Position = std::uint32_t;
inline constexpr std::uint64_t max_sequence_length = 4'000'000'000;

// In dna, A, C, G and T are 0 to 3, so the complement of x is 3 - x. In protein, A to Z are 0 to 25. In bytes, a symbol
// is the byte itself.
using Symbol = std::uint8_t;
// In dna and protein this is the code of whatever matches nothing. In bytes it is an ordinary symbol.
inline constexpr Symbol unmatchable = 0xFF;

// The code of every character.
const std::array<Symbol, 256>& symbol_codes(Alphabet alphabet);
// How many bits tell matchable symbols apart: 2, 5 or 8.
unsigned symbol_bits(Alphabet alphabet);

// A stretch is a longest range of matchable symbols within one record.
struct Stretch {
    Position begin;
    Position end;
};

// A digest identifies a sequence by what it is compared on: its codes and its record borders.
struct Digest {
    std::uint64_t high = 0;
    std::uint64_t low = 0;

    auto operator<=>(const Digest&) const = default;
};

class Sequence {
public:
    // `record_starts` ascends from 0, and repeats where a record is empty. Throws std::length_error past the limit.
    Sequence(Alphabet alphabet, Buffer<Symbol> symbols, std::vector<Position> record_starts = {0});

    static Sequence from_records(Alphabet alphabet, std::span<const std::string_view> records);
    static Sequence from_text(Alphabet alphabet, std::string_view text) { return from_records(alphabet, {&text, 1}); }

    Alphabet alphabet() const { return alphabet_; }
    std::size_t size() const { return symbols_.size(); }
    std::span<const Symbol> symbols() const { return symbols_; }
    std::span<const Position> record_starts() const { return record_starts_; }
    std::span<const Stretch> stretches() const { return stretches_; }

    std::uint64_t unmatchable_count() const;
    // The score against itself. For `ani` it is that of `lcsk`.
    std::int64_t self_score(std::uint64_t k, Measure measure) const;
    // Takes a pass over the symbols. Results files store it, so its definition is fixed.
    Digest digest() const;
    // For dna only. Position p becomes size() - 1 - p.
    Sequence reverse_complement() const;

private:
    Alphabet alphabet_;
    Buffer<Symbol> symbols_;
    std::vector<Position> record_starts_;
    std::vector<Stretch> stretches_;
};

// Where the records start when a sequence of this length is reversed.
std::vector<Position> reversed_record_starts(std::span<const Position> starts, std::size_t length);

}  // namespace lcsk::engine
