// The public header's `chain`, which checks and orders the caller's matches.

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "engine/core/names.hpp"
#include "engine/sweep/match_chain.hpp"

namespace lcsk {
namespace {

void check_match(const Match& match, std::size_t number, std::uint64_t k) {
    const auto [least, most] = std::minmax(match.a_start, match.b_start);
    if (least >= 0 && k <= static_cast<std::uint64_t>(INT64_MAX - most)) return;
    throw std::invalid_argument("match " + std::to_string(number) + ", (" + std::to_string(match.a_start) + ", " +
                                std::to_string(match.b_start) + "), " +
                                (least < 0 ? "has a negative start" : "ends past 2^63 - 1, the largest offset"));
}

}  // namespace

Result chain(std::span<const Match> matches, const Options& options) {
    if (options.measure != Measure::lcsk && options.measure != Measure::lcsk_plus) {
        throw std::invalid_argument("matches are chained by the measure lcsk or lcsk+");
    }
    const std::uint64_t k = options.k == 0 ? engine::default_k(options.alphabet) : options.k;
    for (std::size_t number = 0; number < matches.size(); ++number) check_match(matches[number], number, k);

    std::vector<Match> sorted(matches.begin(), matches.end());
    std::ranges::sort(sorted, {}, [](const Match& match) { return std::pair(match.a_start, match.b_start); });
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());

    engine::MatchChain best(static_cast<std::int64_t>(k), options.measure);
    Result result;
    result.score = best.best_score(sorted);
    result.chain = best.trace(sorted);
    result.algorithm = Algorithm::sweep;
    return result;
}

}  // namespace lcsk
