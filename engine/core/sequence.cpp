#include "engine/core/sequence.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace lcsk::engine {
namespace {

constexpr std::array<Symbol, 256> make_codes(Alphabet alphabet) {
    std::array<Symbol, 256> codes{};
    for (unsigned character = 0; character < 256; ++character) {
        const char upper = static_cast<char>(character >= 'a' && character <= 'z' ? character - 32 : character);
        const std::size_t base = std::string_view("ACGT").find(upper == 'U' ? 'T' : upper);
        if (alphabet == Alphabet::bytes) {
            codes[character] = static_cast<Symbol>(character);
        } else if (alphabet == Alphabet::dna) {
            codes[character] = base == std::string_view::npos ? unmatchable : static_cast<Symbol>(base);
        } else {
            const bool known = upper >= 'A' && upper <= 'Z' && upper != 'X';
            codes[character] = known ? static_cast<Symbol>(upper - 'A') : unmatchable;
        }
    }
    return codes;
}

void check_length(std::uint64_t length) {
    if (length > max_sequence_length) throw std::length_error("a sequence has more than 4,000,000,000 symbols");
}

}  // namespace

const std::array<Symbol, 256>& symbol_codes(Alphabet alphabet) {
    static constexpr std::array tables{make_codes(Alphabet::dna), make_codes(Alphabet::protein),
                                       make_codes(Alphabet::bytes)};
    return tables.at(static_cast<std::size_t>(alphabet));
}

unsigned symbol_bits(Alphabet alphabet) {
    if (alphabet == Alphabet::dna) return 2;
    return alphabet == Alphabet::protein ? 5 : 8;
}

Sequence::Sequence(Alphabet alphabet, Buffer<Symbol> symbols, std::vector<Position> record_starts)
    : alphabet_(alphabet), symbols_(std::move(symbols)), record_starts_(std::move(record_starts)) {
    check_length(symbols_.size());
    if (record_starts_.empty()) record_starts_.push_back(0);
    const Symbol* data = symbols_.data();
    for (std::size_t record = 0; record < record_starts_.size(); ++record) {
        const std::size_t record_end = record + 1 < record_starts_.size() ? record_starts_[record + 1] : size();
        std::size_t begin = record_starts_[record];
        while (begin < record_end) {
            const void* stop =
                alphabet == Alphabet::bytes ? nullptr : std::memchr(data + begin, unmatchable, record_end - begin);
            const std::size_t end = stop == nullptr ? record_end : static_cast<const Symbol*>(stop) - data;
            if (end > begin) stretches_.push_back({static_cast<Position>(begin), static_cast<Position>(end)});
            for (begin = end; begin < record_end && data[begin] == unmatchable;) ++begin;
        }
    }
}

Sequence Sequence::from_records(Alphabet alphabet, std::span<const std::string_view> records) {
    std::uint64_t length = 0;
    for (const std::string_view record : records) length += record.size();
    check_length(length);

    const auto& codes = symbol_codes(alphabet);
    Buffer<Symbol> symbols(length);
    std::vector<Position> starts;
    std::size_t filled = 0;
    for (const std::string_view record : records) {
        starts.push_back(static_cast<Position>(filled));
        for (const unsigned char character : record) symbols[filled++] = codes[character];
    }
    return {alphabet, std::move(symbols), std::move(starts)};
}

std::uint64_t Sequence::unmatchable_count() const {
    std::uint64_t count = size();
    for (const Stretch& stretch : stretches_) count -= stretch.end - stretch.begin;
    return count;
}

std::int64_t Sequence::self_score(std::uint64_t k, Measure measure) const {
    std::uint64_t score = 0;
    for (const Stretch& stretch : stretches_) {
        const std::uint64_t length = stretch.end - stretch.begin;
        if (length >= k) score += measure == Measure::lcsk_plus ? length : length / k;
    }
    return static_cast<std::int64_t>(score);
}

// The digest is the XXH3-128 of the codes, seeded with the XXH3-64 of the distinct inner record borders as
// little-endian 32-bit values. An empty record adds no border, and so does not change the digest.
Digest Sequence::digest() const {
    std::vector<std::uint8_t> borders;
    Position previous = 0;
    for (const Position start : record_starts_) {
        if (start == previous || start == size()) continue;
        for (unsigned shift = 0; shift < 32; shift += 8) borders.push_back(static_cast<std::uint8_t>(start >> shift));
        previous = start;
    }
    const XXH128_hash_t hash =
        XXH3_128bits_withSeed(symbols_.data(), symbols_.size(), XXH3_64bits(borders.data(), borders.size()));
    return {hash.high64, hash.low64};
}

Sequence Sequence::reverse_complement() const {
    Buffer<Symbol> reversed(size());
    std::transform(symbols_.rbegin(), symbols_.rend(), reversed.begin(),
                   [](Symbol base) { return base == unmatchable ? base : static_cast<Symbol>(3 - base); });
    return {alphabet_, std::move(reversed), reversed_record_starts(record_starts_, size())};
}

std::vector<Position> reversed_record_starts(std::span<const Position> starts, std::size_t length) {
    std::vector<Position> reversed{0};
    for (std::size_t record = starts.size(); record-- > 1;)
        reversed.push_back(static_cast<Position>(length - starts[record]));
    return reversed;
}

}  // namespace lcsk::engine
