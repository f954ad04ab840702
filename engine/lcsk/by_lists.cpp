#include "engine/lcsk/by_lists.hpp"

#include "engine/bit_parallel/bit_parallel.hpp"
#include "engine/core/coded_lists.hpp"
#include "engine/lcsk/choice.hpp"
#include "engine/lcsk/lower_bound.hpp"
#include "engine/lcsk/solvers.hpp"
#include "engine/paper/algorithms.hpp"
#include "engine/sweep/row_sweep.hpp"

namespace lcsk::engine {
namespace {

bool uses_codes(const LcskSettings& settings) {
    return !settings.follows_paper() && k_strings_fit_codes(settings.options.alphabet, settings.options.k);
}

const Sequence& strand_of_b(const IndexedPair& pair, const PairLists& lists) {
    return lists.strand == 0 ? *pair.b.sequence : *lists.reverse_b;
}

void list_strand(const IndexedPair& pair, std::size_t strand, PairLists& lists) {
    pair.stop.check();
    lists.matches = {};
    lists.strand = strand;
    lists.reverse_b = strand == 1 ? std::optional(pair.b.sequence->reverse_complement()) : std::nullopt;
    const Sequence& a = *pair.a.sequence;
    const Sequence& b = strand_of_b(pair, lists);
    const std::size_t k = pair.settings.options.k;
    lists.matches = uses_codes(pair.settings) ? match_lists_by_codes(a, b, k)
                                              : paper::match_lists_by_suffix_array(a, b, k, pair.stop);
}

// Held throughout: the reverse strand, the anchors, and the first strand's chain.
std::uint64_t standing_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    return (settings.strand_count() - 1) * length_b + shorter +
           (settings.options.chains ? sizeof(Run) * shorter / settings.options.k : 0);
}

std::uint64_t finished_lists_bytes(std::uint64_t length_a, std::uint64_t length_b) {
    return sizeof(Position) * (length_a + length_b + std::min(length_a, length_b)) + 2048;
}

}  // namespace

// The paper's algorithms are left to do what the paper says, with no anchors and no band.
PairLists make_pair_lists(const IndexedPair& pair) {
    PairLists lists;
    if (!pair.settings.follows_paper()) lists.anchors = find_anchors(pair);
    list_strand(pair, total_length(lists.anchors[1]) > total_length(lists.anchors[0]) ? 1 : 0, lists);
    return lists;
}

Outcome compare_by_lists(const IndexedPair& pair, PairLists lists, std::size_t threads, std::uint64_t memory_bytes) {
    const Options& options = pair.settings.options;
    const std::uint64_t taken = standing_bytes(pair.settings, pair.a.size(), pair.b.size()) +
                                finished_lists_bytes(pair.a.size(), pair.b.size());
    const std::uint64_t spare = memory_bytes - std::min(memory_bytes, taken);
    // With k = 1 the two measures are one, and lcsk has the quicker methods.
    const Measure measure = options.k == 1 ? Measure::lcsk : options.measure;

    const auto solve = [&](std::size_t strand, std::int64_t min_score) -> std::optional<StrandSolution> {
        Algorithm algorithm = options.algorithm;
        if (min_score > std::min(pair.a.self_score, pair.b.self_score)) return StrandSolution{{}, algorithm};
        if (strand != lists.strand) list_strand(pair, strand, lists);
        Problem problem{*pair.a.sequence, strand_of_b(pair, lists), options.k, measure, options.chains, min_score,
                        pair.stop};
        const MatchLists& matches = lists.matches;
        if (pair.settings.follows_paper()) return StrandSolution{solve_with(algorithm, problem, matches), algorithm};

        problem.min_score = std::max(min_score, greedy_score(problem, matches, lists.anchors[strand]));
        if (algorithm == Algorithm::automatic) algorithm = choose_algorithm(problem, matches, threads, spare);
        if (algorithm == Algorithm::sweep) return StrandSolution{sweep_rows(problem, matches), algorithm};
        if (algorithm == Algorithm::bit_parallel) {
            return StrandSolution{solve_bit_parallel(problem, matches, threads), algorithm};
        }
        return StrandSolution{solve_with(algorithm, problem, matches), algorithm};
    };
    return better_strand(pair, lists.strand, solve).value();
}

std::uint64_t by_lists_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    Options options = settings.options;
    const std::uint64_t total = length_a + length_b;
    std::uint64_t building = uses_codes(settings) ? coded_lists_bytes(options, length_a, length_b)
                                                  : paper::suffix_array_bytes(length_a, length_b);
    // Where matches should be sparse, `auto` can do without the table methods and their memory.
    if (settings.joins(length_a, length_b)) options.algorithm = Algorithm::sweep;
    std::uint64_t solving = solver_bytes(options, length_a, length_b);
    if (!settings.follows_paper()) {
        building = std::max(building, 10 * total);  // the anchors' indexes and hits
        solving = std::max(solving, 6 * total);     // the greedy chain's tables
    }
    return standing_bytes(settings, length_a, length_b) +
           std::max(building, finished_lists_bytes(length_a, length_b) + solving);
}

double by_lists_cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const double lists = (uses_codes(settings) ? 25e-9 : 150e-9) * static_cast<double>(length_a + length_b);
    const double matches = settings.chance_matches(length_a, length_b);
    return settings.strand_count() * (lists + solver_cost(settings.options, length_a, length_b, matches));
}

}  // namespace lcsk::engine
