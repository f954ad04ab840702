// The nearest-neighbour chain: walk from cluster to nearest cluster until two are each other's nearest, and join them.
// A join brings nothing closer under average linkage, so the rest of the walk stays valid.
#include "io/report/clustering.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

namespace lcsk::io {
namespace {

using Distance = std::function<double(std::size_t, std::size_t)>;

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
        std::size_t nearest = previous;  // It wins ties, or the walk could go round for ever.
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
