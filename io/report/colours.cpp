#include "io/report/colours.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lcsk::io {

Colour blend(std::span<const Colour> stops, double share) {
    const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
    const std::size_t stop = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    Colour colour = 0;
    for (const int shift : {16, 8, 0}) {
        const double part = std::lerp((stops[stop] >> shift) & 255, (stops[stop + 1] >> shift) & 255,
                                      place - static_cast<double>(stop));
        colour |= static_cast<Colour>(std::lround(part)) << shift;
    }
    return colour;
}

std::string css_colour(Colour colour) {
    return fmt::format("#{:06x}", colour);
}

}  // namespace lcsk::io
