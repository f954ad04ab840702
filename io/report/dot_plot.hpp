// A chain, reduced to what a plot of it can show.
#pragma once

#include <cstdint>
#include <string>

#include "io/report/contig_order.hpp"

namespace lcsk::io {

struct DotPlot {
    // Each line is the x and y of its start and of its end, from 0 to 4095 along A and B, in two base-64 digits each.
    std::string lines;
    std::size_t forward_lines = 0;  // They come first.
    std::size_t left_out = 0;       // So many of the shortest lines were beyond the limit.
    // These hold, likewise in two digits each, the borders of the records that are long enough to be seen.
    std::string borders_a;
    std::string borders_b;
};

// Blocks that follow each other within a thousandth of the plot's side become one line.
DotPlot make_dot_plot(const PlottedPair& pair, std::int64_t length_a, std::int64_t length_b, std::size_t max_lines);

}  // namespace lcsk::io
