// The parts that the paper's algorithms are made of, and what only their own interface shows.

#include <boost/test/unit_test.hpp>
#include <set>

#include "engine/core/chain_links.hpp"
#include "engine/core/simd.hpp"
#include "engine/lcsk/solvers.hpp"
#include "engine/paper/algorithms.hpp"
#include "engine/paper/persistent_tree.hpp"
#include "engine/paper/veb_sets.hpp"
#include "tests/unit/engine/oracle.hpp"

namespace lcsk::engine::paper {
namespace {

using Keys = std::set<std::uint32_t>;

// Appends the subtree's keys in order, checks its colours and sizes, and returns its black height.
int check_subtree(const PersistentTree::Pool& pool, PersistentTree::NodeId id, std::vector<std::uint32_t>& keys,
                  bool& sound) {
    if (id == PersistentTree::nil) return 0;
    const PersistentTree::Node& node = pool[id];
    const std::size_t before = keys.size();
    const int height = check_subtree(pool, node.children[0], keys, sound);
    sound &= node.left_size == keys.size() - before;
    keys.push_back(node.key);
    const int right_height = check_subtree(pool, node.children[1], keys, sound);
    sound &= height == right_height && !(node.red && (pool[node.children[0]].red || pool[node.children[1]].red));
    return height + (node.red ? 0 : 1);
}

void check_version(const PersistentTree::Pool& pool, const PersistentTree& tree, const Keys& expected) {
    std::vector<std::uint32_t> keys;
    bool red_black = !pool[tree.root()].red;
    check_subtree(pool, tree.root(), keys, red_black);
    BOOST_REQUIRE(red_black);
    BOOST_REQUIRE(std::ranges::equal(keys, expected));
    BOOST_REQUIRE_EQUAL(tree.size(), keys.size());
    bool ranks_agree = true;
    for (std::size_t rank = 1; rank <= keys.size(); ++rank) {
        const std::uint32_t key = keys[rank - 1];
        ranks_agree &= tree.select(rank) == key && tree.rank(key) == rank && tree.rank(key - 1) == rank - 1;
    }
    BOOST_REQUIRE(ranks_agree);
}

Solution solve_case(Algorithm algorithm, const oracle::Case& input, Measure measure, bool chain,
                    std::int64_t min_score) {
    const Stop stop;
    return solve_with(algorithm, {input.a, input.b, input.k, measure, chain, min_score, stop},
                      match_lists_by_suffix_array(input.a, input.b, input.k, stop));
}

void check_case(Algorithm algorithm, const oracle::Case& input, Measure measure, std::int64_t expected,
                std::int64_t min_score = 0) {
    BOOST_REQUIRE_EQUAL(solve_case(algorithm, input, measure, false, min_score).score, expected);
    const Solution solution = solve_case(algorithm, input, measure, true, min_score);
    BOOST_REQUIRE_EQUAL(solution.score, expected);
    BOOST_REQUIRE_EQUAL(oracle::chain_fault(input.a, input.b, input.k, measure, solution.chain, expected), "");
}

constexpr std::array algorithms{Algorithm::dp, Algorithm::sparse, Algorithm::dense, Algorithm::dense_veb,
                                Algorithm::dp_4r};

}  // namespace

BOOST_AUTO_TEST_SUITE(paper_methods)

BOOST_AUTO_TEST_CASE(every_version_of_the_tree_stays_a_red_black_tree_of_its_own_keys) {
    oracle::Dice dice(1);
    PersistentTree::Pool pool;
    std::vector<std::pair<PersistentTree, Keys>> versions(12, {PersistentTree(pool), {}});
    for (int step = 0; step < 6000; ++step) {
        auto& [tree, keys] = versions[dice.below(versions.size())];
        if (dice.one_in(8)) {
            std::tie(tree, keys) = versions[dice.below(versions.size())];
        } else if (!keys.empty() && dice.one_in(3)) {
            const std::size_t rank = dice.between(1, keys.size());
            const auto old = std::next(keys.begin(), static_cast<std::ptrdiff_t>(rank) - 1);
            const auto key = static_cast<std::uint32_t>(dice.between(rank == 1 ? 1 : *std::prev(old) + 1, *old));
            tree.decrease(rank, key);
            keys.erase(old);
            keys.insert(key);
        } else {
            const bool append = !keys.empty() && dice.one_in(3);
            const auto key = static_cast<std::uint32_t>(append ? *keys.rbegin() + 9 : dice.between(1, 100'000));
            if (keys.insert(key).second) tree.insert(key);
        }
        if (step % 20 != 0) continue;
        for (const auto& version : versions) check_version(pool, version.first, version.second);
    }
    versions.erase(versions.begin() + 1, versions.end());
    BOOST_TEST(pool.live_count() == versions[0].second.size());
    versions.clear();
    BOOST_TEST(pool.live_count() == 0U);
}

BOOST_AUTO_TEST_CASE(a_new_version_shares_all_but_one_path) {
    PersistentTree::Pool pool;
    PersistentTree tree(pool);
    for (std::uint32_t key = 1; key <= 4096; ++key) tree.insert(2 * key);
    const PersistentTree old = tree;
    tree.decrease(1000, 1999);
    BOOST_TEST(old.select(1000) == 2000U);
    BOOST_TEST(pool.live_count() <= 4096U + 2 * 12);
}

BOOST_AUTO_TEST_CASE(van_emde_boas_sets_agree_with_std_set) {
    oracle::Dice dice(2);
    for (unsigned bits = 1; bits <= 32; ++bits) {
        const std::uint64_t universe = std::min<std::uint64_t>(std::uint64_t{1} << bits, VebSets::no_key);
        VebSets sets(bits);
        std::array<std::pair<VebSets::Set, Keys>, 3> twins{};
        std::uint64_t key = 0;
        const auto next_key = [&] {
            if (dice.one_in(50)) return key = dice.one_in(2) ? 0 : universe - 1;
            return key = dice.one_in(4) ? dice.below(universe) : (key + universe + dice.below(64) - 31) % universe;
        };
        for (int step = 0; step < 4000; ++step) {
            auto& [set, keys] = twins[dice.below(twins.size())];
            const auto found = keys.lower_bound(next_key());
            BOOST_REQUIRE_EQUAL(sets.successor(set, key), found == keys.end() ? VebSets::no_key : *found);
            sets.insert(set, next_key());
            keys.insert(key);
        }
    }
}

BOOST_AUTO_TEST_CASE(links_that_nothing_reaches_are_used_again) {
    ChainLinks links;
    const ChainLinks::Id trunk = links.add({0, 0, 2}, ChainLinks::none);
    ChainLinks::Id tip = ChainLinks::none;
    for (Position row = 2; row < 1000; ++row) {
        const ChainLinks::Id branch = links.add({row, 2, 2}, trunk);
        links.replace(tip, links.add({row + 2, 4, 2}, branch));
        links.release(branch);
    }
    BOOST_TEST(links.peak_count() == 5U);
    BOOST_CHECK((links.trace(tip) == std::vector<engine::Match>{{0, 0, 2}, {999, 2, 2}, {1001, 4, 2}}));
}

BOOST_AUTO_TEST_CASE(match_lists_hold_exactly_the_equal_k_strings) {
    for (std::uint64_t seed = 0; seed < 600; ++seed) {
        const auto [a, b, k] = oracle::make_case(seed, 200);
        const MatchLists lists = match_lists_by_suffix_array(a, b, k, Stop());
        const std::vector<std::size_t> usable_a = oracle::usable_lengths(a);
        const std::vector<std::size_t> usable_b = oracle::usable_lengths(b);
        BOOST_REQUIRE_EQUAL(lists.group_of_row.size(), a.size());
        for (std::size_t row = 0; row < a.size(); ++row) {
            std::vector<Position> expected;
            for (Position column = 0; row + k <= a.size() && column + k <= b.size(); ++column) {
                if (std::min(usable_a[row + k - 1], usable_b[column + k - 1]) < k) continue;
                if (std::ranges::equal(a.symbols().subspan(row, k), b.symbols().subspan(column, k))) {
                    expected.push_back(column);
                }
            }
            BOOST_REQUIRE_MESSAGE(std::ranges::equal(lists.of_row(row), expected), "seed " << seed << ", row " << row);
        }
    }
}

// Long enough for several levels of checkpoints, and for the links to be thinned and their gaps solved again.
BOOST_AUTO_TEST_CASE(long_chains_are_optimal) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const oracle::Case input = oracle::make_case(seed, 3500);
        const std::int64_t expected = oracle::score(input.a, input.b, input.k, Measure::lcsk);
        for (const Algorithm algorithm : algorithms) check_case(algorithm, input, Measure::lcsk, expected);
    }
}

BOOST_AUTO_TEST_CASE(the_plus_table_is_exact_at_or_above_any_floor) {
    const std::vector<std::string> instruction_sets = available_simd();
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        select_simd(instruction_sets[seed / 20 % instruction_sets.size()]);
        oracle::Case input = oracle::make_case(seed, seed % 20 == 0 ? 3500 : 600);
        if (seed % 7 == 0) input.k = 126 + seed % 5;  // on both sides of the largest k for cells of one byte
        const std::int64_t expected = oracle::score(input.a, input.b, input.k, Measure::lcsk_plus);
        for (const std::int64_t min_score : {std::int64_t{0}, expected * 3 / 4, expected}) {
            check_case(Algorithm::dp, input, Measure::lcsk_plus, expected, min_score);
        }
        for (const std::int64_t min_score : {expected + 1, expected + 200}) {
            BOOST_REQUIRE_LT(solve_case(Algorithm::dp, input, Measure::lcsk_plus, seed % 2 == 0, min_score).score,
                             min_score);
        }
    }
    select_simd("auto");
}

// With k = 1 the two measures agree, so another algorithm can judge lengths at which narrow bands are tried first.
BOOST_AUTO_TEST_CASE(narrow_bands_do_not_change_the_plus_score) {
    oracle::Dice dice(3);
    const std::string text = dice.text("ACGT", 16'000);
    const std::string shifted = text.substr(3000) + dice.text("ACGT", 3000);
    for (const std::string& other : {dice.mutated(text, "ACGT", 500), dice.mutated(text, "ACGT", 8), shifted}) {
        const oracle::Case input{Sequence::from_text(Alphabet::dna, text), Sequence::from_text(Alphabet::dna, other),
                                 1};
        check_case(Algorithm::dp, input, Measure::lcsk_plus,
                   solve_case(Algorithm::dp_4r, input, Measure::lcsk, false, 0).score);
    }
}

BOOST_AUTO_TEST_CASE(every_method_stops_when_told_to) {
    const Sequence sequence = Sequence::from_text(Alphabet::dna, "ACGTACGTAC");
    Stop stop;
    const MatchLists lists = match_lists_by_suffix_array(sequence, sequence, 2, stop);
    stop.request();
    for (const Algorithm algorithm : algorithms) {
        BOOST_CHECK_THROW(solve_with(algorithm, {sequence, sequence, 2, Measure::lcsk, true, 0, stop}, lists), Stopped);
    }
    BOOST_CHECK_THROW(solve_with(Algorithm::dp, {sequence, sequence, 2, Measure::lcsk_plus, true, 0, stop}, lists),
                      Stopped);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::engine::paper
