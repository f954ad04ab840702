#include "engine/pair/by_lists.hpp"

#include "engine/ani/ani.hpp"
#include "engine/bit_parallel/bit_parallel.hpp"
#include "engine/core/coded_lists.hpp"
#include "engine/pair/choice.hpp"
#include "engine/pair/lower_bound.hpp"
#include "engine/paper/solvers.hpp"
#include "engine/sweep/row_sweep.hpp"

namespace lcsk::engine {
namespace {

bool uses_codes(const Settings& settings) {
    return !settings.follows_paper() && k_strings_fit_codes(settings.options.alphabet, settings.options.k);
}

const Sequence& strand_of_b(const Pair& pair, const PairLists& lists, std::size_t strand) {
    return strand == 0 ? *pair.b.sequence : *lists.reverse_b;
}

Problem make_problem(const Pair& pair, const PairLists& lists, std::size_t strand, std::int64_t floor) {
    const Options& options = pair.settings.options;
    // With k = 1 the two measures are one, and lcsk has the quicker methods.
    const Measure measure = options.k == 1 ? Measure::lcsk : options.measure;
    return {*pair.a.sequence, strand_of_b(pair, lists, strand), options.k, measure, options.chains, floor, pair.stop};
}

// The paper's algorithms are left to do what the paper says, with no band.
std::array<std::int64_t, 2> lower_bounds(const Pair& pair, const PairLists& lists) {
    std::array<std::int64_t, 2> bounds{};
    if (pair.settings.follows_paper()) return bounds;
    const std::array<std::vector<Match>, 2> anchors = find_anchors(pair);
    for (std::size_t strand = 0; strand < pair.settings.strand_count(); ++strand) {
        bounds[strand] = greedy_score(make_problem(pair, lists, strand, 0), lists.of_strand[strand], anchors[strand]);
    }
    return bounds;
}

}  // namespace

PairLists make_pair_lists(const Pair& pair) {
    PairLists lists;
    if (pair.settings.measures_ani()) return lists;  // it makes its own, one strand at a time
    if (pair.settings.strand_count() == 2) lists.reverse_b = pair.b.sequence->reverse_complement();
    const Sequence& a = *pair.a.sequence;
    const std::size_t k = pair.settings.options.k;
    for (std::size_t strand = 0; strand < pair.settings.strand_count(); ++strand) {
        pair.stop.check();
        const Sequence& b = strand_of_b(pair, lists, strand);
        lists.of_strand[strand] = uses_codes(pair.settings) ? match_lists_by_codes(a, b, k)
                                                            : paper::match_lists_by_suffix_array(a, b, k, pair.stop);
    }
    return lists;
}

Result compare_by_lists(const Pair& pair, const PairLists& lists, std::size_t threads) {
    if (pair.settings.measures_ani()) return ani::compare_sequences(pair);
    const std::array<std::int64_t, 2> bounds = lower_bounds(pair, lists);
    const auto solve = [&](std::size_t strand, std::int64_t floor) -> std::optional<StrandSolution> {
        const Problem problem = make_problem(pair, lists, strand, std::max(floor, bounds[strand]));
        const MatchLists& matches = lists.of_strand[strand];
        Algorithm algorithm = pair.settings.options.algorithm;
        if (algorithm == Algorithm::automatic) algorithm = choose_algorithm(problem, matches, threads);
        if (problem.floor > std::min(pair.a.self_score, pair.b.self_score)) return StrandSolution{{}, algorithm};
        if (algorithm == Algorithm::sweep) return StrandSolution{sweep_rows(problem, matches), algorithm};
        if (algorithm == Algorithm::bit_parallel) {
            return StrandSolution{solve_bit_parallel(problem, matches, threads), algorithm};
        }
        return StrandSolution{paper::solve(algorithm, problem, matches), algorithm};
    };
    return better_strand(pair, bounds[1] > bounds[0] ? 1 : 0, solve).value();
}

std::uint64_t by_lists_bytes(const Settings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const Options& options = settings.options;
    if (settings.measures_ani()) return ani::sequences_bytes(options, length_a, length_b);
    const std::uint64_t total = length_a + length_b;
    const std::uint64_t building = uses_codes(settings) ? coded_lists_bytes(options, length_a, length_b)
                                                        : paper::suffix_array_bytes(length_a, length_b);
    const std::uint64_t kept = std::min(building, 8 * total + 2048);
    std::uint64_t solving = solver_bytes(options, length_a, length_b);
    // The anchors' indexes and hits, or the greedy chain's tables.
    if (!settings.follows_paper()) solving = std::max(solving, 10 * total);
    const std::uint64_t other_strand = settings.strand_count() == 2 ? kept + length_b : 0;
    const std::uint64_t chain = options.chains ? sizeof(Run) * std::min(length_a, length_b) / options.k : 0;
    return other_strand + std::max(building, kept + solving) + chain;
}

double by_lists_cost(const Settings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const double lists = (uses_codes(settings) ? 25e-9 : 150e-9) * static_cast<double>(length_a + length_b);
    const double matches = settings.chance_matches(length_a, length_b);
    return settings.strand_count() * (lists + solver_cost(settings.options, length_a, length_b, matches));
}

}  // namespace lcsk::engine
