#include "engine/lcsk/solvers.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/core/names.hpp"
#include "engine/dp_plus/dp_plus.hpp"
#include "engine/paper/methods.hpp"

namespace lcsk::engine {
namespace {

const Method& method_of(Algorithm algorithm, Measure measure) {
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

Shape shape_of(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t k = options.k == 0 ? default_k(options.alphabet) : options.k;
    return {static_cast<double>(length_a), static_cast<double>(length_b), static_cast<double>(k), options.chains};
}

}  // namespace

Solution solve_by_method(Algorithm algorithm, const Problem& problem, const MatchLists& lists) {
    const Method& method = method_of(algorithm, problem.measure);
    return lists.columns.empty() ? Solution{} : method.solve(problem, lists);
}

std::uint64_t method_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    constexpr double small_parts = 1 << 16;
    constexpr double most = 1e18;  // leaves room for the caller's sums
    const Shape shape = shape_of(options, length_a, length_b);
    if (shape.k > shape.shorter()) return 0;
    const double chain = shape.want_chain ? 2 * sizeof(Match) * shape.most_thresholds() : 0;
    const double working = method_of(options.algorithm, options.measure).bytes(shape);
    return static_cast<std::uint64_t>(std::min(small_parts + chain + working, most));
}

double method_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches) {
    const Shape shape = shape_of(options, length_a, length_b);
    if (shape.k > shape.shorter()) return 0;
    return method_of(options.algorithm, options.measure).seconds(shape, matches);
}

}  // namespace lcsk::engine
