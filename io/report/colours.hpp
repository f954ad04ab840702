// The colours of the figures, and the bars that show the user's labels.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/report/labels.hpp"

namespace lcsk::io {

// 0xRRGGBB.
using Colour = std::uint32_t;

inline constexpr Colour ink_colour = 0x1d2433;
inline constexpr Colour paper_colour = 0xffffff;
inline constexpr Colour missing_colour = 0xf1f2f5;
inline constexpr Colour unsure_colour = 0xe8dac8;
inline constexpr Colour cluster_colour = 0xd6336c;
inline constexpr Colour cluster_strip_colour = 0xf9d9e4;
inline constexpr Colour rare_category_colour = 0xb4b8c0;

// Lightness falls steadily along both, so they keep their order in grey and for every kind of colour blindness.
inline constexpr std::array<Colour, 6> map_scale_colours{0xf6f9bd, 0xc4e7b7, 0x5cbec0, 0x267ab2, 0x213e8d, 0x0c1848};
inline constexpr std::array<Colour, 3> number_scale_colours{0xfde7c8, 0xe8772e, 0x6b1d05};

// The first seven are Okabe and Ito's, and the rest are from Paul Tol's muted scheme. Both suit colour-blind readers.
inline constexpr std::array<Colour, 12> category_colours{0xe69f00, 0x56b4e9, 0x009e73, 0xcc79a7, 0x0072b2, 0xd55e00,
                                                         0xf0e442, 0x332288, 0x999933, 0x882255, 0x44aa99, 0x117733};

// `share` runs from 0 at the first stop to 1 at the last.
Colour blend(std::span<const Colour> stops, double share);

// Such as "#1d2433".
std::string css_colour(Colour colour);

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

}  // namespace lcsk::io
