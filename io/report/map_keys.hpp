// The keys above the heat map, which explain its marks and colour bars. The page shows the same drawing.
#pragma once

#include <string>

#include "io/report/heat_map.hpp"

namespace lcsk::io {

struct MapKeys {
    std::string elements;  // They are SVG, and start at the origin.
    double width = 0;
    double height = 0;
};

MapKeys draw_map_keys(const HeatMap& map);

}  // namespace lcsk::io
