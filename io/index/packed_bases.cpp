#include "io/index/packed_bases.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

namespace lcsk::io {
namespace {

static_assert(std::endian::native == std::endian::little);

// Each step halves the number of fields, by moving every second one down beside its neighbour.
std::uint16_t packed_eight(std::uint64_t symbols) {
    symbols &= 0x0303'0303'0303'0303;
    symbols = (symbols | symbols >> 6) & 0x000F'000F'000F'000F;
    symbols = (symbols | symbols >> 12) & 0x0000'00FF'0000'00FF;
    return static_cast<std::uint16_t>(symbols | symbols >> 24);
}

constexpr auto unpacked_fours = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
        table[byte] = (byte | byte << 6 | byte << 12 | byte << 18) & 0x0303'0303;
    }
    return table;
}();

}  // namespace

std::string pack_bases(const engine::Sequence& sequence) {
    const std::size_t length = sequence.size();
    const engine::Symbol* const symbols = sequence.symbols().data();
    std::string packed((length + 3) / 4, '\0');
    char* const bytes = packed.data();
    std::size_t done = 0;
    for (; done + 8 <= length; done += 8) {
        std::uint64_t eight = 0;
        std::memcpy(&eight, symbols + done, sizeof eight);
        const std::uint16_t bits = packed_eight(eight);
        std::memcpy(bytes + done / 4, &bits, sizeof bits);
    }
    for (; done < length; ++done) {
        bytes[done / 4] = static_cast<char>(bytes[done / 4] | (symbols[done] & 3) << 2 * (done % 4));
    }
    return packed;
}

engine::Sequence unpack_bases(std::string_view packed, const SequenceOutline& outline) {
    engine::Buffer<engine::Symbol> symbols(4 * packed.size());
    const std::uint32_t* const fours = unpacked_fours.data();
    engine::Symbol* next = symbols.data();
    for (const unsigned char byte : packed) {
        std::memcpy(next, fours + byte, 4);
        next += 4;
    }
    symbols.resize(outline.records.back().offset + outline.records.back().length);

    auto gap = symbols.begin();
    for (const engine::Stretch& stretch : outline.stretches) {
        std::fill(gap, symbols.begin() + stretch.begin, engine::unmatchable);
        gap = symbols.begin() + stretch.end;
    }
    std::fill(gap, symbols.end(), engine::unmatchable);

    std::vector<engine::Position> starts;
    starts.reserve(outline.records.size());
    for (const InputRecord& record : outline.records) starts.push_back(record.offset);
    return {Alphabet::dna, std::move(symbols), std::move(starts)};
}

}  // namespace lcsk::io
