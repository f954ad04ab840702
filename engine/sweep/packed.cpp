#include "engine/sweep/packed.hpp"

namespace lcsk::engine {
namespace {

// Gathers the low two bits of each of eight bytes.
std::uint16_t pack_bases(std::uint64_t bytes) {
    bytes &= 0x0303030303030303;
    bytes = (bytes | bytes >> 6) & 0x000F000F000F000F;
    bytes = (bytes | bytes >> 12) & 0x000000FF000000FF;
    return static_cast<std::uint16_t>(bytes | bytes >> 24);
}

std::uint64_t reverse_complement_bases(std::uint64_t bases) {
    bases = __builtin_bswap64(~bases);
    bases = (bases >> 4 & 0x0F0F0F0F0F0F0F0F) | (bases & 0x0F0F0F0F0F0F0F0F) << 4;
    return (bases >> 2 & 0x3333333333333333) | (bases & 0x3333333333333333) << 2;
}

}  // namespace

Packed::Packed(std::size_t size, unsigned log_bits)
    : size_(size), log_bits_(log_bits), bytes_(((size + 2 * margin) << log_bits) / 8 + 16) {
    std::fill(bytes_.data(), first_byte(), 0);
    std::fill(first_byte() + (size << log_bits) / 8, bytes_.data() + bytes_.size(), 0);
}

Packed::Packed(const Sequence& sequence) : Packed(sequence.size(), sequence.alphabet() == Alphabet::dna ? 1 : 3) {
    const std::span<const Symbol> symbols = sequence.symbols();
    std::uint8_t* __restrict out = first_byte();
    if (sequence.alphabet() != Alphabet::dna) {
        std::copy(symbols.begin(), symbols.end(), out);
        return;
    }
    const std::size_t whole = symbols.size() / 8;
    for (std::size_t group = 0; group < whole; ++group) {
        std::uint64_t bytes = 0;
        std::memcpy(&bytes, symbols.data() + 8 * group, 8);
        const std::uint16_t bases = pack_bases(bytes);
        std::memcpy(out + 2 * group, &bases, 2);
    }
    std::uint64_t rest = 0;
    for (std::size_t place = symbols.size(); place-- > 8 * whole;) rest = rest << 8 | symbols[place];
    const std::uint16_t bases = pack_bases(rest);
    std::memcpy(out + 2 * whole, &bases, 2);
}

Packed Packed::reverse_complement() const {
    Packed reversed(size_, log_bits_);
    std::uint8_t* out = reversed.first_byte();
    for (std::size_t done = 0; done < size_; done += 32) {
        const std::uint64_t bases = reverse_complement_bases(word(size_ - done - 32));
        std::memcpy(out + done / 4, &bases, sizeof bases);
    }
    return reversed;
}

PackedStrand::PackedStrand(const Sequence& sequence)
    : packed(sequence), stretches(sequence.stretches().begin(), sequence.stretches().end()) {
    make_directory();
}

void PackedStrand::make_directory() {
    const std::size_t block_length = packed.size() / (8 * stretches.size() + 1);
    block_bits_ = std::max<unsigned>(std::bit_width(block_length), 8);
    first_of_block_.resize((packed.size() >> block_bits_) + 1);
    std::uint32_t stretch = 0;
    for (std::size_t block = 0; block < first_of_block_.size(); ++block) {
        while (stretch < stretches.size() && stretches[stretch].end <= block << block_bits_) ++stretch;
        first_of_block_[block] = stretch;
    }
}

Buffer<Symbol> PackedStrand::unpack_bases() const {
    Buffer<Symbol> symbols(round_up(packed.size(), 8));
    for (std::size_t first = 0; first < symbols.size(); first += 8) {
        std::uint64_t bytes = packed.word(first) & 0xFFFF;
        bytes = (bytes | bytes << 24) & 0x000000FF000000FF;
        bytes = (bytes | bytes << 12) & 0x000F000F000F000F;
        bytes = (bytes | bytes << 6) & 0x0303030303030303;
        std::memcpy(&symbols[first], &bytes, sizeof bytes);
    }
    symbols.resize(packed.size());
    auto gap = symbols.begin();
    for (const Stretch stretch : stretches) {
        std::fill(gap, symbols.begin() + stretch.begin, unmatchable);
        gap = symbols.begin() + stretch.end;
    }
    std::fill(gap, symbols.end(), unmatchable);
    return symbols;
}

PackedStrand PackedStrand::reverse_complement() const {
    PackedStrand reversed;
    reversed.packed = packed.reverse_complement();
    const auto size = static_cast<Position>(packed.size());
    reversed.stretches.reserve(stretches.size());
    for (auto stretch = stretches.rbegin(); stretch != stretches.rend(); ++stretch) {
        reversed.stretches.push_back({size - stretch->end, size - stretch->begin});
    }
    reversed.make_directory();
    return reversed;
}

}  // namespace lcsk::engine
