// The form in which an algorithm that works from match lists is handed to lcsk/solvers.cpp.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// A problem as far as estimates need it. Doubles, since products of these overflow any integer.
struct Shape {
    double rows;
    double columns;
    double k;  // at most the shorter length
    bool want_chain;

    double cells() const { return rows * columns; }
    double shorter() const { return std::min(rows, columns); }
    double most_thresholds() const { return shorter() / k; }
};

struct Method {
    Solution (*solve)(const Problem& problem, const MatchLists& lists);
    double (*bytes)(const Shape& shape);  // for the worst sequences of that shape
    double (*seconds)(const Shape& shape, double matches);
};

}  // namespace lcsk::engine
