// The heat map as an SVG file. page/heat_map.js draws any part of it in the same way, and a test compares the two.
#pragma once

#include <string>

#include "io/report/heat_map.hpp"

namespace lcsk::io {

// An edge of a saved figure has names up to so many sequences.
inline constexpr std::size_t max_named_sequences = 500;

std::string draw_map_figure(const HeatMap& map);

}  // namespace lcsk::io
