// `auto`, for a pair whose match lists are at hand: what each algorithm would cost, and which to take.
#pragma once

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// Estimates that must be the same on every machine assume the vectors of AVX2.
inline constexpr std::size_t usual_lanes = 256;

struct Choice {
    Algorithm algorithm;
    double seconds;  // roughly
};

// The row sweep or the table. `matches` is the number of the problem's matches, or an estimate of it.
Choice choose_algorithm(const Problem& problem, double matches, bool may_fill_table, std::size_t threads);

// Whether the choice is so slow that a vain attempt by contours would add little to it.
bool is_worth_trying_contours(const Problem& problem, Choice choice);

// Whether `sweep` is forced, or is what `auto` would take with that many matches and no band.
bool prefers_sweep(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches);

// Peak memory beyond the match lists, and rough seconds on one thread with that many matches: for one strand with
// options.algorithm, or with whichever `auto` may pick.
std::uint64_t solver_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);
double solver_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches);

}  // namespace lcsk::engine
