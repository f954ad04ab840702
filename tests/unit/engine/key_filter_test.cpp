#include "engine/sketch/key_filter.hpp"

#include <boost/test/unit_test.hpp>

#include "engine/core/simd.hpp"
#include "tests/unit/engine/evolve.hpp"

BOOST_AUTO_TEST_SUITE(key_filter)

BOOST_AUTO_TEST_CASE(selects_its_own_keys_and_few_others_with_every_instruction_set) {
    using namespace lcsk;
    oracle::Dice dice(1);
    const std::string known = dice.text("ACGT", 9000);
    const engine::Sketch own(engine::Sequence::from_text(Alphabet::dna, known), 1);
    const auto longer = engine::Sequence::from_text(Alphabet::dna, dice.text("ACGT", 90'000) + known);
    const engine::Sketch other(longer, 1);
    engine::KeyFilter filter(own.size(), UINT64_MAX);
    filter.add(own);
    const engine::Sketch filtered(longer, 1, &filter, 4);
    for (int tier = 1; tier < 4; ++tier) {
        std::vector<std::uint32_t> expected;
        std::ranges::copy_if(other.keys(tier), std::back_inserter(expected),
                             [&](auto key) { return filter.may_have(key); });
        BOOST_TEST(std::ranges::includes(expected, own.keys(tier)));
        BOOST_TEST(expected.size() < own.keys(tier).size() + other.keys(tier).size() / 100);
        BOOST_TEST(std::ranges::equal(filtered.keys(tier), expected));
        for (const std::string& simd : engine::available_simd()) {
            engine::select_simd(simd);
            std::vector<std::uint32_t> selected;
            filter.select(other.keys(tier), selected);
            BOOST_TEST(selected == expected, simd);
        }
    }
    engine::select_simd("auto");
    BOOST_TEST((filtered.thinned(4) == other.thinned(4)));
}

BOOST_AUTO_TEST_SUITE_END()
