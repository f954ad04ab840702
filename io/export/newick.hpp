// A tree as Newick text.
#pragma once

#include <string>
#include <vector>

#include "io/export/neighbour_joining.hpp"
#include "io/export/text_output.hpp"

namespace lcsk::io {

// `tree` is as join_neighbours gives it, and `names` are those of its leaves, as newick_name spells them. A negative
// branch is written as 0, since many programs refuse one.
void put_newick(const std::vector<std::vector<Branch>>& tree, const std::vector<std::string>& names,
                TextOutput& output);

}  // namespace lcsk::io
