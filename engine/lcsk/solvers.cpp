#include "engine/lcsk/solvers.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/core/names.hpp"
#include "engine/dp_plus/dp_plus.hpp"
#include "engine/paper/algorithms.hpp"

namespace lcsk::engine {
namespace {

const Solver& solver_of(Algorithm algorithm, Measure measure) {
    if (measure == Measure::lcsk_plus && algorithm == Algorithm::dp) return dp_plus;
    if (measure == Measure::lcsk) {
        if (algorithm == Algorithm::dp) return paper::dp;
        if (algorithm == Algorithm::sparse) return paper::sparse;
        if (algorithm == Algorithm::dense) return paper::dense;
        if (algorithm == Algorithm::dense_veb) return paper::dense_veb;
        if (algorithm == Algorithm::dp_4r) return paper::dp_4r;
    }
    throw std::invalid_argument("there is no such algorithm for this measure");
}

ProblemSize size_of(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t k = options.k == 0 ? default_k(options.alphabet) : options.k;
    return {static_cast<double>(length_a), static_cast<double>(length_b), static_cast<double>(k), options.chains};
}

}  // namespace

Solution solve_with(Algorithm algorithm, const Problem& problem, const MatchLists& lists) {
    const Solver& solver = solver_of(algorithm, problem.measure);
    return lists.columns.empty() ? Solution{} : solver.solve(problem, lists);
}

std::uint64_t listed_solver_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    constexpr double small_parts = 1 << 16;
    constexpr double most = 1e18;  // leaves room for the caller's sums
    const ProblemSize size = size_of(options, length_a, length_b);
    if (size.k > size.shorter()) return 0;
    const double chain = size.want_chain ? 2 * sizeof(Match) * size.most_thresholds() : 0;
    const double working = solver_of(options.algorithm, options.measure).bytes(size);
    return static_cast<std::uint64_t>(std::min(small_parts + chain + working, most));
}

double listed_solver_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches) {
    const ProblemSize size = size_of(options, length_a, length_b);
    if (size.k > size.shorter()) return 0;
    return solver_of(options.algorithm, options.measure).seconds(size, matches);
}

}  // namespace lcsk::engine
