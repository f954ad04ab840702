// The heat map's one layout: as an SVG file, and as the figure that page/heat_map.js crops and shrinks.
#pragma once

#include <string>

#include "io/report/heat_map.hpp"

namespace lcsk::io {

std::string map_svg(const HeatMap& map);
// The page's `map`.
std::string map_json(const HeatMap& map);
std::string style_json(const ValueStyle& style);

}  // namespace lcsk::io
