// Bulk work on bases at two bits each, the first in a byte's lowest bits.
#pragma once

#include <cstdint>
#include <span>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

// An unknown base becomes A. Writes whole bytes.
void pack_symbols(std::span<const Symbol> symbols, std::uint8_t* out);

// The count of G less that of C.
Offset g_excess_of(const std::uint8_t* bases, Range range);

// Writes the bases of `range`, or their reverse complement, from position `to` on. Keeps the bases before that, and may
// overwrite up to 32 after the last. Reads up to 16 bytes around the range.
void copy_bases(const std::uint8_t* bases, Range range, bool reverse_complement, std::uint8_t* out, Offset to);

}  // namespace lcsk::engine::ani
