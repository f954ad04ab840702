// The exact score and chain of a pair from its runs, at a cost for each run and not for each match in it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "engine/core/problem.hpp"

namespace lcsk::engine {

struct RunProblem {
    std::span<const Match> runs;  // ordered by row, each at least k long; two on one diagonal do not overlap
    std::size_t k;
    bool want_chain;
    const Stop& stop;
    // As in Problem. Where it is positive, every run must end within `rows` and `columns`.
    std::int64_t min_score = 0;
    std::size_t rows = 0;
    std::size_t columns = 0;
    // Runs that share rows cost the square of their number. Past this many steps the method gives up.
    std::uint64_t most_steps = UINT64_MAX;

    // Whether every chain through this run stays under the minimum score, given that it holds at most `before`
    // symbols ahead of the run.
    bool cannot_reach_min_score(const Match& run, std::int64_t before, std::int64_t symbols_per_point) const {
        const std::int64_t after = std::min(rows - run.row, columns - run.column);
        return min_score > 0 && before + after < min_score * symbols_per_point;
    }
};

// The LCSk over the k-strings of these runs alone, or nothing past `most_steps`.
std::optional<Solution> chain_runs(const RunProblem& problem);

// Does the same for lcsk+.
std::optional<Solution> chain_runs_plus(const RunProblem& problem);

}  // namespace lcsk::engine
