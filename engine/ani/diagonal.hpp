// Reading along one diagonal, a window of bases at a time, by XOR and a count of bits.
#pragma once

#include "engine/ani/alignment.hpp"
#include "engine/ani/pair_reader.hpp"

namespace lcsk::engine::ani {

// Lengthens the segment by whole windows of few mismatches, as far as the ends allow, and adds to its counts.
void follow_diagonal(PairReader& pair, Segment& segment, Offset a_end, Offset b_end);

// The segment with its counts.
Segment counted(PairReader& pair, Offset a, Offset b, Offset length);

}  // namespace lcsk::engine::ani
