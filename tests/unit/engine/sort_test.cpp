// Sorting keys, against the standard sort.

#include "engine/core/sort.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>

#include "tests/unit/engine/oracle.hpp"

namespace {

using namespace lcsk::engine;
using Keys = std::vector<std::uint64_t>;

// A narrow window makes the keys bunch, and repeat.
Keys keys_in_window(oracle::Dice& dice, std::size_t count, std::uint64_t limit) {
    const std::uint64_t width = dice.one_in(2) ? limit : std::max<std::uint64_t>(limit >> dice.below(64), 1);
    const std::uint64_t low = dice.below(limit - width + 1);
    Keys keys(count);
    for (std::uint64_t& key : keys) key = low + dice.below(width);
    return keys;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(sorting)

BOOST_AUTO_TEST_CASE(lists_of_any_size_and_spread_come_out_as_one_sorted_list) {
    oracle::Dice dice(1);
    for (int round = 0; round < 400; ++round) {
        const std::uint64_t limit = UINT64_MAX >> dice.below(64);
        std::vector<Keys> lists(dice.below(5));
        Keys expected;
        for (Keys& list : lists) {
            list = keys_in_window(dice, dice.below(std::size_t{1} << dice.below(15)), limit);
            expected.insert(expected.end(), list.begin(), list.end());
        }
        std::ranges::sort(expected);
        const auto sorted = sorted_keys_of(lists, limit, 1 + dice.below(3), Stop());
        BOOST_REQUIRE_MESSAGE(std::ranges::equal(sorted, expected), "round " << round);
    }
}

BOOST_AUTO_TEST_SUITE_END()
