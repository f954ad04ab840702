// lcsk::chain against the plain recurrence, and on matches that no pair of sequences need have.

#include <set>

#include "tests/unit/engine/exact_checks.hpp"

namespace {

using namespace lcsk;
using namespace lcsk::exact_checks;

using MatchSet = std::set<std::pair<std::int64_t, std::int64_t>>;

std::vector<lcsk::Match> all_matches(const oracle::Case& given) {
    const std::vector<std::size_t> usable_a = oracle::usable_lengths(given.a);
    const std::vector<std::size_t> usable_b = oracle::usable_lengths(given.b);
    std::vector<lcsk::Match> matches;
    for (std::int64_t column = 0; column + given.k <= given.b.size(); ++column) {
        for (std::int64_t row = 0; row + given.k <= given.a.size(); ++row) {
            if (std::min(usable_a[row + given.k - 1], usable_b[column + given.k - 1]) >= given.k &&
                std::ranges::equal(given.a.symbols().subspan(row, given.k),
                                   given.b.symbols().subspan(column, given.k))) {
                matches.push_back({row, column});
            }
        }
    }
    return matches;
}

// The table over these matches alone. A stretch of lcsk+ needs a match at each of its k-strings.
std::int64_t score_by_table(const MatchSet& matches, std::int64_t side, std::int64_t k, Measure measure) {
    std::vector<std::vector<std::int64_t>> best(side + 1, std::vector<std::int64_t>(side + 1));
    for (std::int64_t i = 1; i <= side; ++i) {
        for (std::int64_t j = 1; j <= side; ++j) {
            best[i][j] = std::max(best[i - 1][j], best[i][j - 1]);
            for (std::int64_t length = k; matches.contains({i - length, j - length}); ++length) {
                const std::int64_t gain = measure == Measure::lcsk ? 1 : length;
                best[i][j] = std::max(best[i][j], best[i - length][j - length] + gain);
            }
        }
    }
    return best[side][side];
}

}  // namespace

BOOST_AUTO_TEST_SUITE(chain_of_matches)

BOOST_AUTO_TEST_CASE(all_the_matches_give_the_score_of_the_sequences) {
    for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const oracle::Case given = oracle::make_case(seed, 120);
        const std::vector<lcsk::Match> matches = all_matches(given);
        for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
            const Result result = chain(matches, {.k = given.k, .measure = measure});
            BOOST_REQUIRE_EQUAL(result.score, oracle::score(given.a, given.b, given.k, measure));
            // Without the sequences, runs that touch are joined even across a record border.
            if (given.a.record_starts().size() + given.b.record_starts().size() > 2) continue;
            BOOST_REQUIRE_EQUAL(oracle::chain_fault(given.a, given.b, given.k, measure, result), "");
        }
    }
}

BOOST_AUTO_TEST_CASE(any_matches_in_any_order_and_at_any_offset) {
    constexpr std::int64_t side = 30;
    for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const auto k = static_cast<std::int64_t>(dice.between(1, 5));
        const std::int64_t offset = seed % 2 == 0 ? 0 : INT64_MAX - side;
        MatchSet distinct;
        std::vector<lcsk::Match> matches(dice.below(150));
        for (lcsk::Match& match : matches) {
            const auto row = static_cast<std::int64_t>(dice.below(side - k + 1));
            const auto column = dice.one_in(2) ? row : static_cast<std::int64_t>(dice.below(side - k + 1));
            distinct.emplace(row, column);
            match = {row + offset, column};
        }
        for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
            const Result result = chain(matches, {.k = static_cast<std::uint64_t>(k), .measure = measure});
            BOOST_REQUIRE_EQUAL(result.score, score_by_table(distinct, side, k, measure));
            std::int64_t symbols = 0;
            for (const Run& run : result.chain) {
                BOOST_REQUIRE(distinct.contains({run.a_start - offset, run.b_start}));
                symbols += run.length;
            }
            BOOST_REQUIRE_EQUAL(symbols, result.score * (measure == Measure::lcsk ? k : 1));
        }
    }
}

BOOST_AUTO_TEST_CASE(defaults_and_refusals) {
    using Matches = std::vector<lcsk::Match>;
    BOOST_CHECK_EQUAL(chain({}).score, 0);
    BOOST_CHECK(chain({}, {.k = UINT64_MAX}).chain.empty());
    BOOST_CHECK((chain(Matches{{16, 17}, {0, 1}}).chain == std::vector<Run>{{0, 1, 32}}));
    BOOST_CHECK_EQUAL(chain(Matches{{0, 0}, {4, 4}}, {.alphabet = Alphabet::protein}).score, 2);
    BOOST_CHECK_EXCEPTION(chain(Matches{{0, 0}, {3, -1}}), std::invalid_argument, [](const std::exception& error) {
        return std::string_view(error.what()) == "match 1, (3, -1), has a negative start";
    });
    BOOST_CHECK_THROW(chain(Matches{{0, INT64_MAX - 15}}), std::invalid_argument);
    BOOST_CHECK_THROW(chain(Matches{{0, 0}}, {.k = UINT64_MAX}), std::invalid_argument);
    BOOST_CHECK_THROW(chain({}, {.measure = Measure::ani}), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
