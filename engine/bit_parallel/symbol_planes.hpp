// A sequence as the vector kernels read it: one array of bits for each bit of its symbols.
#pragma once

#include <cstring>

#include "engine/core/k_strings.hpp"

namespace lcsk::engine {

// Returns bit `plane` of each of eight bytes, the first lowest.
inline Word gather_plane(Word bytes, std::size_t plane) {
    return (bytes >> plane & 0x0101010101010101) * 0x0102040810204080 >> 56;
}

// One more plane follows those of the symbols, and marks where a k-string ends.
class SymbolPlanes {
public:
    SymbolPlanes(const Sequence& sequence, std::size_t k)
        : length_(sequence.size()), words_(length_ / 64 + 2), bits_(symbol_bits(sequence.alphabet()) * words_, 0) {
        const std::size_t planes = symbol_bits(sequence.alphabet());
        for (std::size_t first = 0; first < length_; first += 8) {
            Word bytes = 0;
            std::memcpy(&bytes, &sequence.symbols()[first], std::min<std::size_t>(8, length_ - first));
            for (std::size_t plane = 0; plane < planes; ++plane) {
                bits_[plane * words_ + first / 64] |= gather_plane(bytes, plane) << first % 64;
            }
        }
        const Buffer<Word> ends = k_string_ends(sequence, k);
        bits_.insert(bits_.end(), ends.begin(), ends.end());
    }

    std::size_t length() const { return length_; }
    // Every plane is zero past the end.
    Word word(std::size_t plane, std::size_t index) const { return index < words_ ? bits_[plane * words_ + index] : 0; }

private:
    std::size_t length_;
    std::size_t words_;
    Buffer<Word> bits_;
};

}  // namespace lcsk::engine
