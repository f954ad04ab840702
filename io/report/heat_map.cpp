#include "io/report/heat_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/report/clustering.hpp"
#include "io/report/json.hpp"

namespace lcsk::io {
namespace {

constexpr double cell_steps = 1'000'000;  // This keeps six decimals of similarity, and four of a percentage.

// A cell is 0 for no value, or 1 + the likeness in millionths. A distance that needs more decimals is kept as their
// number and its digits.
std::uint32_t encode_cell(double distance) {
    constexpr std::uint32_t first_small = 2'000'000;
    if (std::isnan(distance)) return 0;
    const int decimals = distance_decimals(distance);
    if (decimals == 6) return 1 + std::lround((1 - distance) * cell_steps);
    return first_small + 10'000 * decimals + std::lround(distance * std::pow(10, decimals));
}

// Clustering puts a pair without a value a little beyond the farthest that has one. At 1, as in phylip, the few
// points of identity that tell strains apart would vanish from the dendrogram.
double stand_in_distance(const Matrix& distances) {
    double farthest = 0;
    for (std::size_t row = 0; row < distances.rows().size(); ++row) {
        for (std::size_t column = 0; column < distances.columns().size(); ++column) {
            farthest = std::fmax(farthest, distances.at(row, column));
        }
    }
    return farthest > 0 ? 1.25 * farthest : 1;
}

// Queries are not compared with each other, so they are clustered by the mean difference of their cells; likewise
// references. A byte a cell lets that cubic step run in vector instructions.
Tree cluster_profiles(std::size_t count, std::size_t width, double stand_in,
                      const std::function<double(std::size_t, std::size_t)>& cell) {
    std::vector<std::uint8_t> profiles(count * width);
    for (std::size_t index = 0; index < profiles.size(); ++index) {
        const double distance = std::fmax(0, std::fmin(cell(index / width, index % width), stand_in));
        profiles[index] = static_cast<std::uint8_t>(std::lround(255 * distance / stand_in));
    }
    return cluster(count, [&](std::size_t x, std::size_t y) {
        int sum = 0;
        for (std::size_t index = 0; index < width; ++index) {
            sum += std::abs(profiles[x * width + index] - profiles[y * width + index]);
        }
        return stand_in * sum / (255 * static_cast<double>(std::max<std::size_t>(width, 1)));
    });
}

std::string axis_json(const Tree& tree, const std::vector<std::int64_t>& sequences) {
    return fmt::format(R"({{"sequences":{},"joins":{}}})",
                       json::array(tree.order, [&](std::size_t item) { return std::to_string(sequences[item]); }),
                       json::array(tree.joins, [](const Tree::Join& join) {
                           return fmt::format("[{},{},{}]", join.first, join.second, json::number(join.height));
                       }));
}

}  // namespace

Matrix empty_heat_map(const Overview& overview) {
    const auto limited = [](std::vector<std::int64_t> sequences) {
        sequences.resize(std::min(sequences.size(), max_heat_map_sequences));
        return sequences;
    };
    return {overview, find_column("distance", overview.header.measure), limited(sequences_down(overview)),
            limited(sequences_across(overview))};
}

std::string heat_map_json(const Matrix& distances) {
    const std::size_t height = distances.rows().size();
    const std::size_t width = distances.columns().size();
    const bool square = distances.rows() == distances.columns();
    const double stand_in = stand_in_distance(distances);
    // fmin passes over NaN.
    const auto by_row = [&](std::size_t row, std::size_t column) {
        return std::fmin(distances.at(row, column), stand_in);
    };
    const auto by_column = [&](std::size_t column, std::size_t row) { return by_row(row, column); };
    const Tree down = square ? cluster(height, by_row) : cluster_profiles(height, width, stand_in, by_row);
    const Tree across = square ? down : cluster_profiles(width, height, stand_in, by_column);

    std::string cells;
    for (std::size_t row = 0; row < height; ++row) {
        for (std::size_t column = 0; column < (square ? row + 1 : width); ++column) {
            json::append_digits(cells, encode_cell(distances.at(down.order[row], across.order[column])), 4);
        }
    }
    return fmt::format(R"({{"square":{},"standIn":{},"down":{},"across":{},"cells":"{}"}})", square,
                       json::number(stand_in), axis_json(down, distances.rows()),
                       square ? "null" : axis_json(across, distances.columns()), cells);
}

}  // namespace lcsk::io
