#include "engine/lcsk/choice.hpp"

#include <algorithm>
#include <cmath>

#include "engine/bit_parallel/bit_parallel.hpp"
#include "engine/bit_parallel/lane_block.hpp"
#include "engine/contours/contours.hpp"
#include "engine/lcsk/solvers.hpp"
#include "engine/sweep/row_sweep.hpp"

namespace lcsk::engine {
namespace {

// The table methods keep k rows. Beyond this k those outweigh the match lists, and `auto` keeps to `sweep`, whose rows
// then hold few thresholds.
constexpr std::uint64_t most_table_k = 32;

// Selects the algorithm that fills the table, whose cost does not depend on the matches.
Options with_table_algorithm(Options options) {
    if (options.k == 1) options.measure = Measure::lcsk;
    options.algorithm = options.measure == Measure::lcsk_plus ? Algorithm::dp : Algorithm::bit_parallel;
    return options;
}

// The share of bit_parallel_cost that this processor takes. The estimate itself is fixed, as shards divide work by it.
double pace_of_bit_parallel(const Options& options, std::size_t width) {
    if (lane_count() < usual_lanes) return 1;
    if (lanes_can_do(options.k, symbol_bits(options.alphabet))) return lane_count() == usual_lanes ? 0.7 : 1;
    // The word kernel's vectors gain nothing on a row's first dozen words.
    return std::min(1.0, 0.35 + 600.0 / (width + 256));
}

}  // namespace

Choice choose_algorithm(const Problem& problem, double matches, bool may_fill_table, std::size_t threads) {
    const Options options = with_table_algorithm(
        {problem.k, problem.a.alphabet(), problem.measure, Strand::forward, Algorithm::automatic, problem.want_chain});
    const std::size_t rows = problem.a.size();
    const std::size_t columns = problem.b.size();
    // The minimum score leaves each sequence this many symbols to spare, and on average half of them are still unspent.
    const std::size_t used = problem.min_score * (problem.measure == Measure::lcsk_plus ? 1 : problem.k);
    const std::size_t spare = minus_or_zero(rows, used) + minus_or_zero(columns, used);
    const std::size_t width = std::min(columns, spare / 2 + problem.k);
    const double share = static_cast<double>(width) / columns;

    const double sweep = sweep_rows_cost(options, rows, width, share * matches);
    if (!may_fill_table || problem.k > most_table_k) return {Algorithm::sweep, sweep};
    const double table = options.algorithm == Algorithm::dp
                             ? listed_solver_cost(options, rows, std::min(columns, 2 * width), 0)
                             : pace_of_bit_parallel(options, width) *
                                   bit_parallel_cost(options, rows, columns, width, lane_count(), threads);
    return sweep < table ? Choice{Algorithm::sweep, sweep} : Choice{options.algorithm, table};
}

// The row sweep is slower than its estimate just where contours do well, on the bunched matches of repeats.
bool is_worth_trying_contours(const Problem& problem, Choice choice) {
    if (problem.measure != Measure::lcsk) return false;
    const double least = least_contours_cost(problem.a.size(), problem.b.size());
    if (choice.algorithm == Algorithm::sweep) return choice.seconds > 3 * least;
    // With under a thousand different k-strings, chance alone gives a contour more corners than the table has words.
    return problem.k * symbol_bits(problem.a.alphabet()) >= 10 && choice.seconds > 6 * least;
}

bool prefers_sweep(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches) {
    if (options.algorithm != Algorithm::automatic) return options.algorithm == Algorithm::sweep;
    return options.k > most_table_k || sweep_rows_cost(options, length_a, length_b, matches) <
                                           solver_cost(with_table_algorithm(options), length_a, length_b, matches);
}

std::uint64_t solver_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    if (options.algorithm == Algorithm::bit_parallel) return bit_parallel_bytes(options, length_a, length_b);
    const std::uint64_t sweep = sweep_rows_bytes(options, length_a, length_b);
    if (options.algorithm == Algorithm::sweep) return sweep;
    if (options.algorithm != Algorithm::automatic) return listed_solver_bytes(options, length_a, length_b);
    if (options.k > most_table_k) return sweep;
    return std::max(sweep, solver_bytes(with_table_algorithm(options), length_a, length_b));
}

double solver_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches) {
    if (options.algorithm == Algorithm::bit_parallel) {
        return bit_parallel_cost(options, length_a, length_b, length_b, usual_lanes, 1);
    }
    const double sweep = sweep_rows_cost(options, length_a, length_b, matches);
    if (options.algorithm == Algorithm::sweep) return sweep;
    if (options.algorithm != Algorithm::automatic) return listed_solver_cost(options, length_a, length_b, matches);
    return std::min(sweep, solver_cost(with_table_algorithm(options), length_a, length_b, matches));
}

}  // namespace lcsk::engine
