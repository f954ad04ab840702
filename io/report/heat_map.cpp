#include "io/report/heat_map.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace lcsk::io {
namespace {

using Support = MapAxis::Support;
using Distance = std::function<double(std::size_t, std::size_t)>;

Matrix read_map_values(ResultsSource& source, const ReportSurvey& survey, std::vector<std::string>& warnings) {
    // A few queries have values for only a few of many references, and the empty columns would hide those.
    constexpr std::size_t crowded_references = 100;
    constexpr std::size_t limit = max_heat_map_sequences;
    const Overview& overview = survey.overview;
    const bool has_references = overview.header.pairing == Pairing::against_references;
    const bool by_clusters = !has_references && survey.cluster_sizes.size() > 1 && overview.sequences.size() > limit;
    ShownSequences down = by_clusters ? choose_from_clusters(survey, limit)
                                      : choose_sequences(survey, sequences_down(overview), limit, limit, "sequences");
    ShownSequences across{down.sequences};
    if (sequences_across(overview) != sequences_down(overview))
        across = choose_sequences(survey, sequences_across(overview), crowded_references, limit, "references");
    for (const std::string& which : {down.which, across.which}) {
        if (!which.empty()) warnings.push_back(fmt::format("the heat map shows {}; lcsk export has them all", which));
    }
    Matrix values(overview, survey.shown, std::move(down.sequences), std::move(across.sequences));
    source.for_each_row([&](const PairResult& row) { values.add(row); });
    return values;
}

// For the order alone, a pair without a value lies a little beyond the farthest that has one.
double stand_in_distance(const Matrix& values, double top) {
    double farthest = 0;
    for (std::size_t row = 0; row < values.rows().size(); ++row) {
        for (std::size_t column = 0; column < values.columns().size(); ++column) {
            if (top - values.at(row, column) > farthest) farthest = top - values.at(row, column);
        }
    }
    return farthest > 0 ? 1.25 * farthest : top;
}

// `measure` gives the height and support of the join of the leaves from `first` to `middle` with those up to `end`.
MapAxis make_axis(
    const Tree& tree, const std::vector<std::int64_t>& sequences,
    const std::function<void(MapAxis::Join&, std::size_t first, std::size_t middle, std::size_t end)>& measure) {
    MapAxis axis{tree, {}};
    std::vector<std::pair<std::size_t, std::size_t>> leaves_of;
    for (const std::size_t item : tree.order) {
        leaves_of.emplace_back(axis.sequences.size(), axis.sequences.size() + 1);
        axis.sequences.push_back(sequences[item]);
    }
    for (Tree::Join& join : axis.joins) {
        leaves_of.emplace_back(leaves_of[join.first].first, leaves_of[join.second].second);
        measure(join, leaves_of.back().first, leaves_of[join.second].first, leaves_of.back().second);
        for (const std::size_t child : {join.first, join.second}) {
            if (child < tree.order.size()) continue;
            const MapAxis::Join& below = axis.joins[child - tree.order.size()];
            join.height = std::max(join.height, below.height);
            if (below.support == Support::none) join.support = Support::none;
        }
    }
    return axis;
}

// Clusters are joined within themselves first, so that each is one block of the map.
MapAxis square_axis(const Matrix& values, const ReportSurvey& survey, double top) {
    const double stand_in = stand_in_distance(values, top);
    std::vector<std::int64_t> cluster_of;
    for (const std::int64_t sequence : values.rows()) cluster_of.push_back(survey.cluster_of(sequence));
    const Tree tree = cluster(values.rows().size(), [&](std::size_t x, std::size_t y) {
        // fmin passes over NaN.
        return std::fmin(top - values.at(x, y), stand_in) + (cluster_of[x] == cluster_of[y] ? 0 : 2 * stand_in);
    });
    return make_axis(tree, values.rows(),
                     [&](MapAxis::Join& join, std::size_t first, std::size_t middle, std::size_t end) {
                         double sum = 0;
                         std::size_t known = 0;
                         for (std::size_t x = first; x < middle; ++x) {
                             for (std::size_t y = middle; y < end; ++y) {
                                 const double value = values.at(tree.order[x], tree.order[y]);
                                 if (std::isnan(value)) continue;
                                 sum += top - value;
                                 ++known;
                             }
                         }
                         join.height = known > 0 ? sum / static_cast<double>(known) : 0;
                         if (known < (middle - first) * (end - middle))
                             join.support = known > 0 ? Support::some : Support::none;
                     });
}

// Queries are not compared with each other, so they are ordered by the mean difference of their cells; likewise
// references. A byte a cell lets that cubic step run in vector instructions. Two groups are joined only if they have
// a value for the same sequence.
MapAxis profile_axis(const std::vector<std::int64_t>& sequences, std::size_t width, double stand_in,
                     const Distance& distance) {
    constexpr int no_value = 255;
    std::vector<std::uint8_t> profiles(sequences.size() * width);
    for (std::size_t index = 0; index < profiles.size(); ++index) {
        const double share = std::fmax(0, std::fmin(distance(index / width, index % width), stand_in)) / stand_in;
        profiles[index] = static_cast<std::uint8_t>(std::lround(no_value * share));
    }
    const Tree tree = cluster(sequences.size(), [&](std::size_t x, std::size_t y) {
        int sum = 0;
        for (std::size_t index = 0; index < width; ++index) {
            sum += std::abs(profiles[x * width + index] - profiles[y * width + index]);
        }
        return stand_in * sum / (no_value * static_cast<double>(std::max<std::size_t>(width, 1)));
    });
    // From here on, the profile of a group's first leaf holds the least of each of the group's columns.
    return make_axis(tree, sequences,
                     [&](MapAxis::Join& join, std::size_t first, std::size_t middle, std::size_t /*end*/) {
                         join.support = Support::none;
                         for (std::size_t index = 0; index < width; ++index) {
                             std::uint8_t& own = profiles[tree.order[first] * width + index];
                             const std::uint8_t other = profiles[tree.order[middle] * width + index];
                             if (std::max(own, other) < no_value) join.support = Support::all;
                             own = std::min(own, other);
                         }
                     });
}

std::vector<MapCluster> clusters_along(const MapAxis& axis, const ReportSurvey& survey) {
    std::vector<MapCluster> clusters;
    for (std::size_t leaf = 0; leaf < axis.sequences.size(); ++leaf) {
        const std::int64_t number = survey.cluster_of(axis.sequences[leaf]);
        if (number == 0) continue;
        if (clusters.empty() || clusters.back().number != number) clusters.push_back({leaf, 0, number});
        ++clusters.back().count;
    }
    return clusters;
}

// The colours span the sure values between distinct sequences.
void choose_colour_range(HeatMap& map) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::size_t row = 0; row < map.values.rows().size(); ++row) {
        for (std::size_t column = 0; column < map.values.columns().size(); ++column) {
            const double value = map.values.at(row, column);
            map.any_missing |= std::isnan(value);
            map.any_unsure |= value < map.style.unsure_under;
            if (!(value >= map.style.unsure_under) || map.values.rows()[row] == map.values.columns()[column]) continue;
            low = std::min(low, value);
            high = std::max(high, value);
        }
    }
    map.low = map.style.unsure_under;
    map.high = map.style.top;
    if (!(high > low)) return;
    // The diagonal of a map of genomes should not look like its nearest pair.
    if (map.square && map.style.top > 1) high = map.style.top;
    const double step = round_step(high - low, 5);
    map.low = tidy_number(std::floor(low / step) * step);
    map.high = std::min(map.style.top, tidy_number(std::ceil(high / step) * step));
}

struct Cluster {
    std::size_t node;
    std::vector<std::size_t> items;
};

// Mirrors either side so that the closest of their ends meet, which keeps gradients in the map smooth.
void face_each_other(Cluster& first, Cluster& second, const Distance& distance) {
    const auto gap_from = [&](std::size_t item) {
        return std::min(distance(item, second.items.front()), distance(item, second.items.back()));
    };
    if (gap_from(first.items.front()) < gap_from(first.items.back())) std::ranges::reverse(first.items);
    if (distance(first.items.back(), second.items.back()) < distance(first.items.back(), second.items.front())) {
        std::ranges::reverse(second.items);
    }
}

// Until now a leaf had its item's number, and mirroring has left the two sides of a join in either order.
void number_by_place(Tree& tree) {
    const std::size_t count = tree.order.size();
    std::vector<std::size_t> first_place(count);
    for (std::size_t place = 0; place < count; ++place) first_place[tree.order[place]] = place;
    for (Tree::Join& join : tree.joins) {
        if (first_place[join.first] > first_place[join.second]) std::swap(join.first, join.second);
        first_place.push_back(first_place[join.first]);
        if (join.first < count) join.first = first_place[join.first];
        if (join.second < count) join.second = first_place[join.second];
    }
}

}  // namespace

ValueStyle style_of(const PairColumn& column, Measure measure) {
    if (column.name == "ani") return {"ANI (%)", 100, 4, 1, unsure_ani_under};
    if (column.name == "total_ani") return {"Total ANI (%)", 100, 4, 1};
    if (column.type == CellType::percent) return {fmt::format("{} (%)", column.name), 100, 4, 1};
    if (measure == Measure::lcsk) return {"LCSk similarity", 1, 6, 2};
    return {measure == Measure::lcsk_plus ? "LCSk+ similarity" : std::string(column.name), 1, 6, 2};
}

std::string HeatMap::title() const {
    const ResultsHeader& header = survey.overview.header;
    return header.definition().has(engine::Role::identity) ? style.label
                                                           : fmt::format("{}, k = {}", style.label, header.k);
}

HeatMap::HeatMap(ResultsSource& source, const ReportSurvey& its_survey, std::vector<std::string>& warnings)
    : survey(its_survey),
      style(style_of(survey.shown, survey.overview.header.measure)),
      values(read_map_values(source, survey, warnings)),
      square(values.rows() == values.columns()) {
    std::vector<std::int64_t> shown = values.rows();
    if (square) {
        across = down = square_axis(values, survey, style.top);
        clusters = clusters_along(down, survey);
    } else {
        const double stand_in = stand_in_distance(values, style.top);
        down = profile_axis(values.rows(), values.columns().size(), stand_in,
                            [&](std::size_t row, std::size_t column) { return style.top - values.at(row, column); });
        across = profile_axis(values.columns(), values.rows().size(), stand_in,
                              [&](std::size_t column, std::size_t row) { return style.top - values.at(row, column); });
        shown.insert(shown.end(), values.columns().begin(), values.columns().end());
    }
    bars = make_colour_bars(survey.options.labels, shown, warnings);
    choose_colour_range(*this);
}

// The nearest-neighbour chain: walk from cluster to nearest cluster until two are each other's nearest, and join them.
// A join brings nothing closer under average linkage, so the rest of the walk stays valid.
Tree cluster(std::size_t count, const Distance& distance) {
    std::vector<float> table(count * count);
    const auto between = [&](std::size_t x, std::size_t y) -> float& { return table[x * count + y]; };
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t x) {
        for (std::size_t y = 0; y < x; ++y) between(x, y) = between(y, x) = static_cast<float>(distance(x, y));
    });

    std::vector<Cluster> clusters;
    clusters.reserve(count);
    for (std::size_t item = 0; item < count; ++item) clusters.push_back({item, {item}});
    std::vector<std::size_t> alive(count);
    std::iota(alive.begin(), alive.end(), 0);
    std::vector<std::size_t> walk;
    Tree tree;
    while (alive.size() > 1) {
        if (walk.empty()) walk.push_back(alive.front());
        const std::size_t here = walk.back();
        const std::size_t previous = walk.size() > 1 ? walk[walk.size() - 2] : here;
        std::size_t nearest = previous;  // Wins ties, or the walk could go round for ever.
        for (const std::size_t other : alive) {
            if (other != here && (nearest == here || between(here, other) < between(here, nearest))) nearest = other;
        }
        if (nearest != previous) {
            walk.push_back(nearest);
            continue;
        }
        walk.resize(walk.size() - 2);
        Cluster& kept = clusters[previous];
        Cluster& added = clusters[here];
        tree.joins.push_back({kept.node, added.node, between(here, previous)});
        std::erase(alive, here);
        const float share =
            static_cast<float>(added.items.size()) / static_cast<float>(added.items.size() + kept.items.size());
        for (const std::size_t other : alive) {
            between(previous, other) += share * (between(here, other) - between(previous, other));
            between(other, previous) = between(previous, other);
        }
        face_each_other(kept, added, distance);
        kept.items.insert(kept.items.end(), added.items.begin(), added.items.end());
        kept.node = count + tree.joins.size() - 1;
        added.items = std::vector<std::size_t>();
    }
    if (count > 0) tree.order = std::move(clusters[alive.front()].items);
    number_by_place(tree);
    return tree;
}

}  // namespace lcsk::io
