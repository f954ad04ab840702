// The common form of the algorithms that work from match lists alone.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// Estimates need only these figures of a problem. They are doubles, since their products overflow any integer.
struct ProblemSize {
    double rows;
    double columns;
    double k;  // at most the shorter length
    bool want_chain;

    double cells() const { return rows * columns; }
    double shorter() const { return std::min(rows, columns); }
    double most_thresholds() const { return shorter() / k; }
};

struct Solver {
    Solution (*solve)(const Problem& problem, const MatchLists& lists);
    double (*bytes)(const ProblemSize& size);  // for the worst sequences of that shape
    double (*seconds)(const ProblemSize& size, double matches);
};

}  // namespace lcsk::engine
