// Neighbour joining (Saitou and Nei 1987), which makes an unrooted tree of distances.
#pragma once

#include <cstddef>
#include <vector>

namespace lcsk::io {

struct Branch {
    std::size_t node;
    double length;  // It may be negative where the distances fit no tree.
};

// Nodes are numbered with the `count` leaves first. Element i holds the branches below node count + i, which are two.
// The last element is the root, which has three, or as many as there are leaves.
// `distances` is a symmetric table of count by count, with no NaN and with zeros on its diagonal.
std::vector<std::vector<Branch>> join_neighbours(std::vector<double> distances, std::size_t count);

}  // namespace lcsk::io
