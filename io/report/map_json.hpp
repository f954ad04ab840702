// The heat map as the page gets it.
#pragma once

#include <string>

#include "io/report/heat_map.hpp"

namespace lcsk::io {

std::string style_json(const ValueStyle& style);
std::string colours_json();
// Gives the object that page/heat_map.js describes.
std::string heat_map_json(const HeatMap& map);

}  // namespace lcsk::io
