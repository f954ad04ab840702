// The values of ani across every length and identity at which its search changes: none may jump.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <set>

#include "engine/ani/tuning.hpp"
#include "tests/unit/engine/ani_pair.hpp"

namespace {

using namespace lcsk;
namespace tuning = engine::ani::tuning;

engine::ColumnValues values_of(const oracle::Contigs& a, const oracle::Contigs& b) {
    return oracle::ani_outcome(a, b, {.min_aligned = 0, .scores = false}).values.columns;
}

// Pieces of 60 to 90% identity between unrelated stretches, of which every change of sensitivity finds more or fewer.
std::string distant_relative(oracle::Dice& dice, std::string_view ancestor) {
    std::string bases;
    for (std::size_t start = 0; start < ancestor.size(); start += 500) {
        bases += oracle::evolve(dice, ancestor.substr(start, 400), dice.between(100, 350)).bases;
        bases += dice.text("ACGT", dice.between(100, 200));
    }
    return bases;
}

void check_near(const engine::ColumnValues& one, const engine::ColumnValues& other,
                std::initializer_list<std::size_t> columns) {
    for (const std::size_t column : columns) BOOST_CHECK_SMALL(one[column] - other[column], 0.5);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(ani_sweep)
using engine::ani::aligned_a;
using engine::ani::aligned_b;
using engine::ani::identity;
using engine::ani::total_identity;

BOOST_AUTO_TEST_CASE(one_more_base_moves_no_value) {
    std::set<std::size_t> lengths{80'000,
                                  500'000,
                                  static_cast<std::size_t>(tuning::sparser_by_length.from),
                                  static_cast<std::size_t>(tuning::sparser_by_length.to),
                                  tuning::longest_for_plain_seeds,
                                  tuning::longest_undivided_genome};
    for (const tuning::Grade& grade : tuning::grades) lengths.insert(grade.length);
    for (const std::size_t length : lengths) {
        BOOST_TEST_INFO_SCOPE("length " << length);
        oracle::Dice dice(length);
        const std::string a = dice.text("ACGT", length - 1);
        const std::string b = distant_relative(dice, a);
        const engine::ColumnValues at = values_of({a + "A"}, {b});
        BOOST_CHECK_GE(at[aligned_a], 5);
        for (const char* end : {"", "AA"})
            check_near(at, values_of({a + end}, {b}), {identity, aligned_a, aligned_b, total_identity});
    }
}

// The related part stays the same, and unrelated contigs lengthen both sequences by 0.5% a step.
BOOST_AUTO_TEST_CASE(sensitivity_falls_gradually_with_length) {
    oracle::Dice dice(1);
    const std::string a = dice.text("ACGT", 190'000);
    const std::string b = distant_relative(dice, a);
    const std::string filling = dice.text("ACGT", 1'600'000);
    const auto at_length = [&](std::size_t length) {
        return values_of({a + filling.substr(0, length - a.size())}, {b, filling.substr(800'000, length - a.size())});
    };
    for (std::size_t length = 199'500; length < 950'000; length += length / 12) {
        BOOST_TEST_INFO_SCOPE("length " << length);
        check_near(at_length(length), at_length(length + length / 200), {identity, aligned_a, total_identity});
    }
}

BOOST_AUTO_TEST_CASE(a_phage_is_found_alike_in_any_host) {
    oracle::Dice dice(2);
    const std::string phage = dice.text("ACGT", 40'000);
    const std::string prophage = distant_relative(dice, phage);
    const std::string host = dice.text("ACGT", 5'000'000);
    const engine::ColumnValues alone = values_of({phage}, {prophage});
    BOOST_CHECK_GE(alone[aligned_a], 60);
    for (const std::size_t length : {80'000, 80'001, 500'000, 500'001, 900'001, 5'000'000}) {
        BOOST_TEST_INFO_SCOPE("host of " << length);
        const std::string lysogen = host.substr(0, length - prophage.size()).insert(10'000, prophage);
        check_near(alone, values_of({phage}, {lysogen}), {identity, aligned_a});
    }
}

// Short pieces, which only denser markers all find, while the divergence rises through the ramp by 0.2 points a step.
BOOST_AUTO_TEST_CASE(the_aligned_share_follows_the_divergence_gradually) {
    oracle::Dice dice(3);
    const std::string a = dice.text("ACGT", 1'000'000);
    std::string b = a;
    for (std::size_t start = 0; start < b.size(); start += 2000) b.replace(start, 500, dice.text("ACGT", 500));
    const auto change = [&](std::size_t count) {
        for (; count > 0; --count) b[dice.below(b.size())] = dice.text("ACGT", 1)[0];
    };
    change(70'000);
    engine::ColumnValues last = values_of({a}, {b});
    BOOST_CHECK_GE(last[identity], 100 * (1 - tuning::denser_by_divergence.from));
    while (last[identity] > 99 * (1 - tuning::denser_by_divergence.to)) {
        change(3000);
        const engine::ColumnValues next = values_of({a}, {b});
        BOOST_TEST_INFO_SCOPE("identity " << next[identity]);
        check_near(last, next, {identity, aligned_a, aligned_b});
        last = next;
    }
}

BOOST_AUTO_TEST_SUITE_END()
