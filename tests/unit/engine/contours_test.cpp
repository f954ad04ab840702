// The contours against the plain recurrence, and the whole way that long repeats take through `auto`.

#include "engine/contours/contours.hpp"

#include "engine/core/coded_lists.hpp"
#include "engine/lcsk/lower_bound.hpp"
#include "tests/unit/engine/exact_checks.hpp"

namespace {

using namespace lcsk;
using namespace lcsk::exact_checks;

constexpr double no_time_limit = 1e9;

oracle::Case case_of_any_kind(std::uint64_t seed) {
    return seed % 2 == 0 ? oracle::make_case(seed) : oracle::make_repeat_case(seed, 400);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(contours)

BOOST_AUTO_TEST_CASE(any_minimum_score) {
    const engine::Stop stop;
    std::size_t given_up = 0;
    for (std::uint64_t seed = 0; seed < seeds(800); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const auto [a, b, k] = case_of_any_kind(seed);
        if (k > std::min(a.size(), b.size())) continue;
        const std::int64_t score = oracle::score(a, b, k, Measure::lcsk);
        const engine::MatchLists lists = engine::match_lists_by_codes(a, b, k, stop);
        for (const std::int64_t least : {std::int64_t{0}, score * 3 / 4, score, score + 1}) {
            for (const bool chains : {false, true}) {
                const auto solution =
                    follow_contours({a, b, k, Measure::lcsk, chains, least, stop}, lists, no_time_limit);
                if (!solution) {
                    BOOST_REQUIRE(chains);  // for too many back-links
                    ++given_up;
                } else if (least > score) {
                    BOOST_REQUIRE_LT(solution->score, least);
                } else {
                    BOOST_REQUIRE_EQUAL(solution->score, score);
                    if (chains)
                        BOOST_REQUIRE_EQUAL(oracle::chain_fault(a, b, k, Measure::lcsk, solution->chain, score), "");
                }
            }
        }
    }
    BOOST_CHECK_LT(given_up, seeds(800) / 4);
}

// Its time limit counts steps, so this is the same on any machine. The band of the table would take 4 seconds.
BOOST_AUTO_TEST_CASE(a_periodic_pair_costs_by_its_differences) {
    const engine::Stop stop;
    oracle::Dice dice(1);
    std::string periodic;
    while (periodic.size() < 1'000'000) periodic += "TTAGGG";
    const Sequence a = dna(periodic);
    const Sequence b = dna(dice.mutated(periodic, "ACGT", 100));
    engine::Problem problem{a, b, 16, Measure::lcsk, false, 0, stop};
    problem.min_score = engine::greedy_score(problem, {});
    const engine::MatchLists lists = engine::match_lists_by_codes(a, b, 16, stop);
    BOOST_CHECK(follow_contours(problem, lists, 0.5).has_value());
    BOOST_CHECK(!follow_contours(problem, lists, 1e-4).has_value());
}

BOOST_AUTO_TEST_CASE(the_filter_rules_out_no_score_that_is_reached) {
    const engine::Stop stop;
    std::size_t ruled_out = 0;
    for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const auto [a, b, k] = case_of_any_kind(seed);
        if (k > std::min(a.size(), b.size())) continue;
        for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
            BOOST_REQUIRE(!engine::shares_too_little({a, b, k, measure, false, oracle::score(a, b, k, measure), stop}));
            ruled_out += engine::shares_too_little({a, b, k, measure, false, b.self_score(k, measure), stop});
        }
    }
    BOOST_CHECK_GT(ruled_out, seeds(300) / 2);
}

// Long enough for anchors, and for joins to overflow. `dp` takes no anchors or bounds from these, and its lists come
// from a suffix array.
BOOST_AUTO_TEST_CASE(long_repeats) {
    for (std::uint64_t seed = 0; seed < seeds(16); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const auto [a, b, k] = oracle::make_repeat_case(seed, 11'000);
        const std::array pair{a, b};
        Options options{k, Alphabet::dna, seed % 4 == 3 ? Measure::lcsk_plus : Measure::lcsk, Strand::both,
                        Algorithm::dp};
        const Result by_table = run_pair(pair, options, a.size());
        for (const Algorithm algorithm : {Algorithm::automatic, Algorithm::sweep}) {
            options.algorithm = algorithm;
            options.chains = (seed % 2 == 0) == (algorithm == Algorithm::sweep);
            require_right(a, b, options, run_pair(pair, options, a.size()), {by_table.score, by_table.strand});
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
