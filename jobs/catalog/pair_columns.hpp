// Finds the two columns of a pair table, by their headings and by what they hold.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/input/table.hpp"

namespace lcsk::jobs {

struct PairColumns {
    std::size_t a = 0;
    std::size_t b = 1;
};

// Adds a warning where the choice is a guess, and throws io::InputError where there is no ground for one.
PairColumns choose_pair_columns(const io::TextTable& table, std::vector<std::string>& warnings);

}  // namespace lcsk::jobs
