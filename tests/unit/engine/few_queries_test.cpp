#include "engine/sketch/few_queries.hpp"

#include <boost/test/unit_test.hpp>

#include "engine/core/simd.hpp"
#include "tests/unit/engine/evolve.hpp"

BOOST_AUTO_TEST_SUITE(few_queries)

BOOST_AUTO_TEST_CASE(give_the_verdict_of_the_screen_with_every_instruction_set) {
    using namespace lcsk;
    const engine::Screen screen{engine::RowOptions()};
    const auto with_sketch = [&](const std::string& bases) -> engine::SketchedSequence {
        return {bases.size(), {engine::Sequence::from_text(Alphabet::dna, bases), screen.level_for(bases.size())}};
    };
    oracle::Dice dice(1);
    const std::vector<std::string> bases{dice.text("ACGT", 9000), dice.text("ACGT", 40'000)};
    const std::vector<engine::SketchedSequence> queries{with_sketch(bases[0]), with_sketch(bases[1])};
    const engine::FewQueries few(screen, queries);
    int passed = 0;
    for (int round = 0; round < 150; ++round) {
        // The shared piece is about as long as the screen asks, or else the whole query.
        const std::string piece = bases[round % 2].substr(100, dice.one_in(10) ? 40'000 : dice.between(1, 90));
        const engine::SketchedSequence other = with_sketch(dice.text("ACGT", dice.between(100, 30'000)) + piece);
        const bool passes = screen.passes(queries[0], other) || screen.passes(queries[1], other);
        passed += passes ? 1 : 0;
        for (const std::string& simd : engine::available_simd()) {
            BOOST_TEST_INFO("round " << round << ", " << simd);
            engine::select_simd(simd);
            BOOST_TEST(few.may_pass(other) == passes);
        }
    }
    engine::select_simd("auto");
    BOOST_TEST((passed > 30 && passed < 120));
}

BOOST_AUTO_TEST_SUITE_END()
