// Packs dna four bases to a byte, the first in the lowest two bits. What matches nothing is packed as T.
#pragma once

#include <string>
#include <string_view>

#include "io/index/index_format.hpp"

namespace lcsk::io {

std::string pack_bases(const engine::Sequence& sequence);

// `packed` must hold as many bases as the outline's records.
engine::Sequence unpack_bases(std::string_view packed, const SequenceOutline& outline);

}  // namespace lcsk::io
