// What the heat map's colours and marks mean: the bars of the user's labels, and the keys.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/report/labels.hpp"
#include "io/report/svg.hpp"

namespace lcsk::io {

struct ColourBar {
    struct Key {
        std::string text;
        Colour colour;
    };

    const Labels::Column* column;
    bool is_scale = false;  // A scale of numbers has two keys, for its ends.
    std::vector<Key> keys = {};

    // An empty cell is white.
    Colour colour_of(std::int64_t sequence) const;
};

// The colours suit the `shown` sequences. `labels` must outlive the bars. Warns of each column that is left out.
std::vector<ColourBar> make_colour_bars(const Labels& labels, std::span<const std::int64_t> shown,
                                        std::vector<std::string>& warnings);

struct HeatMap;

// The keys above the map, which explain its marks and colour bars.
struct MapKeys {
    std::string elements;  // SVG, from the origin.
    double width = 0;
    double height = 0;
};

MapKeys draw_map_keys(const HeatMap& map);

}  // namespace lcsk::io
