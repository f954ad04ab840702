// An unrooted tree of distances, by neighbour joining (Saitou and Nei 1987), and its Newick text.
#pragma once

#include <string>
#include <vector>

namespace lcsk::io {

// `distances` is a symmetric table, row after row, with no NaN and with zeros on its diagonal. `names` are spelled for
// Newick. The root has three branches, or as many as there are leaves.
std::string newick_tree(std::vector<double> distances, std::vector<std::string> names);

}  // namespace lcsk::io
