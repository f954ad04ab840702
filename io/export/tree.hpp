// An unrooted tree of distances, by neighbour joining (Saitou and Nei 1987), and its Newick text.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/export/table.hpp"

namespace lcsk::io {

struct Branch {
    std::size_t node;
    double length;  // Negative where the distances fit no tree.
};

// Nodes are numbered with the `count` leaves first. Element i holds the branches below node count + i, which are two.
// The last element is the root, which has three, or as many as there are leaves.
// `distances` is a symmetric table of count by count, with no NaN and with zeros on its diagonal.
std::vector<std::vector<Branch>> join_neighbours(std::vector<double> distances, std::size_t count);

// `tree` is as join_neighbours gives it, and `names` are those of its leaves, as newick_name spells them. A negative
// branch is written as 0, since many programs refuse one.
void put_newick(const std::vector<std::vector<Branch>>& tree, const std::vector<std::string>& names,
                TextOutput& output);

}  // namespace lcsk::io
