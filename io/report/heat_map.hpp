// What the heat map shows, and in what order. map_figure.cpp draws it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "io/export/matrix.hpp"
#include "io/report/map_keys.hpp"
#include "io/report/survey.hpp"

namespace lcsk::io {

// For each edge.
inline constexpr std::size_t max_heat_map_sequences = 2'500;

// So far apart, only the conserved parts of two genomes align, so `ani` says little about the rest.
inline constexpr double unsure_ani_under = 80;

// How the values of one column are called and written.
struct ValueStyle {
    std::string label;
    double top;          // Equal sequences have this value.
    int decimals;        // An export has so many,
    int brief_decimals;  // and a cell so many.
    double unsure_under = 0;
};

ValueStyle style_of(const PairColumn& column, Measure measure);

struct Tree {
    // How many of the pairs between the two sides of a join have a value.
    enum class Support : std::uint8_t { none, some, all };

    // Nodes are numbered with the leaves first, by their place in `order`, and then the joins.
    struct Join {
        std::size_t first;  // Its leaves come right before those of `second`.
        std::size_t second;
        double height;  // The mean distance between the two sides.
        Support support = Support::all;
    };

    std::vector<std::size_t> order;  // The items from the first leaf to the last.
    std::vector<Join> joins;         // Children come before their parents.
};

// Average linkage (UPGMA), in O(count^2) time and memory. `distance` is symmetric, thread-safe and never NaN.
Tree cluster(std::size_t count, const std::function<double(std::size_t, std::size_t)>& distance);

// The items are rows or columns of the matrix. Heights are over the pairs that have a value, in the unit of the values.
struct MapAxis : Tree {
    std::vector<std::int64_t> sequences;  // By leaf.
};

// The members lie next to each other along both edges.
struct MapCluster {
    std::size_t first;
    std::size_t count;
    std::int64_t number;
};

struct HeatMap {
    // Reads the source once, and warns of what is left out. `survey` must outlive it.
    HeatMap(ResultsSource& source, const ReportSurvey& survey, std::vector<std::string>& warnings);

    double at(std::size_t row, std::size_t column) const { return values.at(down.order[row], across.order[column]); }
    std::string title() const;
    // NaN without clusters.
    double threshold() const { return clusters.empty() ? missing_value : survey.options.clusters->threshold; }

    const ReportSurvey& survey;
    ValueStyle style;
    Matrix values;
    bool square;  // Both edges are the same.
    MapAxis down;
    MapAxis across;
    std::vector<MapCluster> clusters;
    std::vector<ColourBar> bars;
    double low = 0;  // The colours span this range.
    double high = 0;
    bool any_missing = false;
    bool any_unsure = false;
};

}  // namespace lcsk::io
