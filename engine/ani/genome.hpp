// A genome as the aligner reads it: two bits a base, on both strands.
//
// Positions 0 to n are the plus strand and n to 2n its reverse complement, so that every reading goes forward. Each
// record is turned to a strand that its content decides, and the records are sorted by content. So the strands and the
// order in which an assembler happened to write them cannot move any value.
#pragma once

#include <bit>
#include <compare>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "engine/ani/tuning.hpp"
#include "engine/core/buffer.hpp"
#include "engine/core/sequence.hpp"

namespace lcsk::engine::ani {

static_assert(std::endian::native == std::endian::little);

struct Range {
    Offset begin = 0;
    Offset end = 0;

    Offset size() const { return end - begin; }
    bool operator==(const Range&) const = default;
};

// A flag for each base of a packed word, in the lower of the base's two bits.
using BaseFlags = std::uint64_t;
inline constexpr BaseFlags all_flags = 0x5555555555555555;

// One load holds this many bases, wherever in a byte it starts.
inline constexpr Offset window_bases = 28;
inline constexpr BaseFlags window_flags = all_flags >> 2 * (32 - window_bases);

// The flags of the first 0 to 31 bases.
inline BaseFlags first_flags(Offset count) {
    return all_flags & ((std::uint64_t{1} << 2 * count) - 1);
}

inline BaseFlags differing(std::uint64_t bases, std::uint64_t other_bases) {
    const std::uint64_t bits = bases ^ other_bases;
    return (bits | bits >> 1) & window_flags;
}

inline std::uint64_t reverse_complement_of(std::uint64_t bases) {
    bases = __builtin_bswap64(~bases);
    bases = (bases >> 4 & 0x0F0F0F0F0F0F0F0F) | (bases & 0x0F0F0F0F0F0F0F0F) << 4;
    return (bases >> 2 & 0x3333333333333333) | (bases & 0x3333333333333333) << 2;
}

// Outside the vector kernels there may be no instruction that counts bits, and this is quicker than the library's call.
inline int flag_count(BaseFlags flags) {
    flags = (flags + (flags >> 2)) & 0x3333333333333333;
    flags = (flags + (flags >> 4)) & 0x0F0F0F0F0F0F0F0F;
    return static_cast<int>(flags * 0x0101010101010101 >> 56);
}

class Genome {
public:
    // Reads may start this many bases before the first position, or after the last.
    static constexpr Offset margin = 1024;

    struct Record {
        Offset begin;
        Offset input_begin;
        bool turned;
    };

    // Where a range lies in the sequence as it was given.
    struct InputRange {
        Offset begin;
        int strand;
    };

    explicit Genome(const Sequence& sequence);
    static std::uint64_t bytes(std::uint64_t length) {
        return packed_bytes(length) + (length / page_bases + 2) * sizeof(Position);
    }

    Offset size() const { return size_; }
    Offset known_count() const { return known_count_; }
    Range mirrored(Range range) const { return {2 * size_ - range.end, 2 * size_ - range.begin}; }
    Range on_plus_strand(Range range) const { return range.begin < size_ ? range : mirrored(range); }

    // At least `window_bases` bases, the first in the lowest bits. An unknown base reads as some known one.
    std::uint64_t window(Offset position) const { return load(byte_of(position)) >> 2 * (position & 3); }
    // All 32 bases from any position.
    std::uint64_t word(Offset position) const {
        return window(position) | std::uint64_t{byte_of(position)[8]} << 1 << (63 - 2 * (position & 3));
    }
    const std::uint8_t* byte_of(Offset position) const { return bytes_.data() + ((position + margin) >> 2); }
    static std::uint64_t load(const std::uint8_t* bytes) {
        std::uint64_t bases = 0;
        std::memcpy(&bases, bytes, sizeof bases);
        return bases;
    }

    // The runs of N and other unknown bases on both strands, in order.
    std::span<const Range> unknown_runs() const { return unknown_runs_; }
    Offset unknown_count(Range range) const;

    std::size_t record_count() const { return records_.size() - 1; }
    Range record(std::size_t index) const { return {records_[index].begin, records_[index + 1].begin}; }
    // Positions may be on either strand. A range must lie within one record.
    Range record_around(Offset position) const;
    InputRange in_input(Range range) const;
    Sequence part(Range range) const;

    // An order of genomes that neither their strands, their records' order nor a circle's origin changes, but for ties.
    std::strong_ordering compare_content(const Genome& other) const { return content_ <=> other.content_; }
    std::strong_ordering compare_turns(const Genome& other) const;

private:
    struct Content {
        Offset length;
        Offset g_excess;
        std::uint64_t hash_high;
        std::uint64_t hash_low;

        auto operator<=>(const Content&) const = default;
    };

    static constexpr Offset page_bases = 2048;

    static std::uint64_t packed_bytes(std::uint64_t length) { return length / 2 + margin / 2 + 32; }
    std::size_t record_index(Offset plus_position) const;
    void clear_bases(Range range);
    void find_unknown_runs(const Sequence& sequence);
    void hash_content();

    Offset size_;
    Offset known_count_;
    Buffer<std::uint8_t> bytes_;
    std::vector<Record> records_;         // The last one only marks the end.
    std::vector<Position> page_records_;  // The record at the start of each page, and then the last.
    std::vector<Range> unknown_runs_;
    Content content_{};
};

// Finds a genome's unknown bases, at no cost while it is asked about one stretch that has none.
class UnknownBases {
public:
    explicit UnknownBases(const Genome& genome) : runs_(genome.unknown_runs()) {}

    // The first unknown position from this one on.
    Offset next(Offset position) {
        if (position < known_.begin || position >= known_.end) seek(position);
        return std::max(position, known_.end);
    }

    // The flags of the 32 bases from this position on.
    BaseFlags flags(Offset position) { return next(position) >= position + 32 ? 0 : collect(position); }

private:
    void seek(Offset position);
    BaseFlags collect(Offset position) const;

    std::span<const Range> runs_;
    std::size_t next_run_ = 0;
    Range known_;  // Just before the next run.
};

}  // namespace lcsk::engine::ani
