// A sequence packed into words, so that a match is measured 28 bases (or 7 other symbols) at a time.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "engine/core/prefetch.hpp"
#include "engine/core/sequence.hpp"

namespace lcsk::engine {

static_assert(std::endian::native == std::endian::little);

// An unmatchable symbol is packed as some ordinary one, and record borders do not show: callers keep to stretches.
class Packed {
    // One load is sure to hold this many bits, wherever in a byte it starts.
    static constexpr unsigned step_bits = 56;

public:
    // Reads may start this many symbols before the first, or after the last.
    static constexpr std::ptrdiff_t margin = 128;

    Packed() = default;
    explicit Packed(const Sequence& sequence);
    // For dna only.
    Packed reverse_complement() const;

    std::size_t size() const { return size_; }

    // The symbols from `position` on, the first in the lowest bits.
    std::uint64_t word(std::ptrdiff_t position) const {
        const auto bit = static_cast<std::size_t>(position + margin) << log_bits_;
        std::uint64_t low = 0;
        std::memcpy(&low, &bytes_[bit / 8], sizeof low);
        const std::uint64_t high = bytes_[bit / 8 + 8];
        return low >> bit % 8 | high << 1 << (63 - bit % 8);
    }

    void prefetch(std::size_t position) const { engine::prefetch(&bytes_[((position + margin) << log_bits_) / 8]); }

    std::size_t symbols_per_step() const { return step_bits >> log_bits_; }
    bool holds_bases() const { return log_bits_ == 1; }

    // Compares two steps of two sequences at once. For the hottest loop, it knows the size of a symbol at compile time.
    template <unsigned log_bits>
    class DoubleStep {
    public:
        static constexpr std::size_t symbols = 2 * (step_bits >> log_bits);

        DoubleStep(const Packed& a, const Packed& b)
            : a_(&a.bytes_[(margin << log_bits) / 8]), b_(&b.bytes_[(margin << log_bits) / 8]) {}

        // Counts the symbols that are equal in a from `row` on and b from `column` on, up to `symbols`.
        Position equal_from(std::size_t row, std::size_t column) const {
            const auto equal_bits = [&](std::size_t skipped_bytes) -> unsigned {
                const std::uint64_t difference =
                    bits_at(a_ + skipped_bytes, row << log_bits) ^ bits_at(b_ + skipped_bytes, column << log_bits);
                return std::countr_zero(difference | std::uint64_t{1} << step_bits);
            };
            const unsigned first = equal_bits(0);
            return (first + (equal_bits(step_bits / 8) & -unsigned{first == step_bits})) >> log_bits;
        }

    private:
        const std::uint8_t* a_;
        const std::uint8_t* b_;
    };

    // Counts the symbols that are equal in a from `row` on and b from `column` on, up to symbols_per_step().
    friend Position equal_in_step(const Packed& a, std::size_t row, const Packed& b, std::size_t column) {
        return std::countr_zero((a.step(row) ^ b.step(column)) | std::uint64_t{1} << step_bits) >> a.log_bits_;
    }

    // Counts the symbols that are equal in a from `row` on and b from `column` on, up to `limit`.
    friend std::size_t equal_after(const Packed& a, std::size_t row, const Packed& b, std::size_t column,
                                   std::size_t limit) {
        for (std::size_t length = 0; length < limit; length += a.symbols_per_step()) {
            const std::size_t equal = equal_in_step(a, row + length, b, column + length);
            if (equal < a.symbols_per_step()) return std::min(limit, length + equal);
        }
        return limit;
    }

private:
    static std::uint64_t bits_at(const std::uint8_t* bytes, std::size_t bit) {
        std::uint64_t bits = 0;
        std::memcpy(&bits, bytes + bit / 8, sizeof bits);
        return bits >> bit % 8;
    }
    std::uint64_t step(std::size_t position) const { return bits_at(bytes_.data(), (position + margin) << log_bits_); }

    Packed(std::size_t size, unsigned log_bits);
    std::uint8_t* first_byte() { return &bytes_[(margin << log_bits_) / 8]; }

    std::size_t size_ = 0;
    unsigned log_bits_ = 1;  // a symbol takes 2^log_bits_ bits
    Buffer<std::uint8_t> bytes_;
};

// One strand of a sequence, ready for finding maximal matches.
struct PackedStrand {
    Packed packed;
    std::vector<Stretch> stretches;

    PackedStrand() = default;
    explicit PackedStrand(const Sequence& sequence);
    PackedStrand reverse_complement() const;
    Buffer<Symbol> unpack_bases() const;

    // The stretch that holds a matchable position.
    Stretch stretch_at(Position position) const {
        const Stretch* stretch = &stretches[first_of_block_[std::uint64_t{position} >> block_bits_]];
        while (stretch->end <= position) ++stretch;
        return *stretch;
    }

private:
    void make_directory();

    // Each block of positions has here the first stretch that ends past its start. Few blocks hold a border.
    std::vector<std::uint32_t> first_of_block_;
    unsigned block_bits_ = 0;
};

}  // namespace lcsk::engine
