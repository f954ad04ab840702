// Sketches against their definition, the index against every pair, and the screen where the truth is known.

#include <boost/test/unit_test.hpp>
#include <numeric>
#include <set>

#include "engine/sketch/candidates.hpp"
#include "tests/unit/engine/evolve.hpp"

namespace {

using namespace lcsk;
using engine::Screen;
using engine::Sketch;
using engine::SketchedSequence;

Sketch sketch_of(const std::vector<std::string>& records, int level) {
    const std::vector<std::string_view> views(records.begin(), records.end());
    return {engine::Sequence::from_records(Alphabet::dna, views), level};
}

SketchedSequence sketched(const Screen& screen, const std::string& bases) {
    return {bases.size(), sketch_of({bases}, screen.level_for(bases.size()))};
}

// Gives the distinct seeds that pass the first `level` tests, each on the strand that sorts first.
std::set<std::string> plain_seeds(const std::string& bases, int level) {
    std::set<std::string> seeds;
    for (std::size_t start = 0; start + 26 <= bases.size(); ++start) {
        std::string seed = bases.substr(start, 26);
        if (seed.find('N') != std::string::npos) continue;
        const auto code = [&](int at) { return std::string_view("ACGT").find(seed[at]); };
        bool passes = true;
        for (int test = 0; test < level; ++test) {
            const int at = 3 * (test % 4);
            passes = passes && ((code(at) ^ code(at + 1) ^ code(24 - at) ^ code(25 - at)) >> test / 4 & 1) != 0;
        }
        std::string other = oracle::reverse_complement(seed);
        for (int at = 2; at < 26; at += 3) seed[at] = other[at] = '-';
        if (passes) seeds.insert(std::min(seed, other));
    }
    return seeds;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(sketch)

BOOST_AUTO_TEST_CASE(holds_the_seeds_of_its_definition_on_either_strand) {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
        oracle::Dice dice(seed);
        const int level = static_cast<int>(seed % 8) + 1;
        std::string bases = dice.text("ACGT", dice.one_in(3) ? dice.between(20, 200) : dice.between(4000, 9000));
        bases += (dice.one_in(2) ? "N" : "") + bases.substr(0, 60);
        const std::string relative = oracle::evolve(dice, bases, 30).bases;
        const std::set<std::string> seeds = plain_seeds(bases, level);
        const Sketch sketch = sketch_of({bases}, level);
        BOOST_TEST(sketch.size() == seeds.size());
        BOOST_TEST(
            count_shared(sketch, sketch_of({relative}, 1)) ==
            std::ranges::count_if(plain_seeds(relative, level), [&](const auto& s) { return seeds.contains(s); }));
        BOOST_TEST((sketch == sketch_of({oracle::reverse_complement(bases)}, level)));
        for (int sparser = level; sparser <= Sketch::sparsest_level; ++sparser) {
            BOOST_TEST((sketch.thinned(sparser) == sketch_of({bases}, sparser)));
        }
    }
    std::string simple(300, 'A');
    for (const char* unit : {"AC", "CAG"}) {
        simple += 'N';
        for (int copy = 0; copy < 100; ++copy) simple += unit;
    }
    BOOST_TEST(sketch_of({simple}, 1).size() == 0);
}

BOOST_AUTO_TEST_CASE(is_read_in_place_only_where_its_header_fits) {
    const Sketch sketch = sketch_of({oracle::Dice(1).text("ACGT", 5000)}, 2);
    std::vector<std::uint32_t> words = sketch.stored_form();
    BOOST_TEST((Sketch::in_place(words) == sketch));
    BOOST_TEST(!Sketch::in_place(std::span(words).first(words.size() - 1)));
    words[5] = words[2] + 1;
    BOOST_TEST(!Sketch::in_place(words));
}

BOOST_AUTO_TEST_CASE(candidates_are_just_the_pairs_that_pass) {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
        oracle::Dice dice(seed);
        const Screen screen({.min_ani = seed % 2 == 0 ? 0.0 : 95.0});
        std::vector<SketchedSequence> sequences;
        std::vector<std::uint32_t> asked;
        std::string ancestor;
        for (std::uint32_t id = 0; id < 40; ++id) {
            if (id % 5 == 0) ancestor = dice.text("ACGT", std::size_t{300} << dice.below(10));
            const std::string part = ancestor.substr(dice.one_in(2) ? 0 : dice.below(ancestor.size()));
            sequences.push_back(sketched(screen, oracle::evolve(dice, part, dice.below(250)).bases));
            if (seed < 3 || dice.one_in(10)) asked.push_back(id);
        }
        const engine::Candidates candidates(screen, sequences, asked, engine::Stop());
        engine::Candidates::Scratch scratch;
        for (const std::uint32_t id : asked) {
            std::vector<std::uint32_t> expected;
            for (std::uint32_t other = 0; other < sequences.size(); ++other) {
                if (other != id && screen.passes(sequences[id], sequences[other])) expected.push_back(other);
            }
            std::vector<std::uint32_t> found;
            for (const auto& [other, estimate] : candidates.of(id, scratch)) {
                found.push_back(other);
                BOOST_TEST(estimate.shared == count_shared(sequences[id].sketch, sequences[other].sketch));
            }
            BOOST_TEST(found == expected);
            std::erase_if(expected, [&](std::uint32_t other) { return other < id; });
            found.clear();
            for (auto [other, end] : candidates.above(id, scratch)) {
                while (other < end) found.push_back(other++);
            }
            std::ranges::sort(found);
            BOOST_TEST(found == expected);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_screen_keeps_weak_relatives_and_skips_strangers) {
    oracle::Dice dice(7);
    const Screen screen({});
    const std::string genome = dice.text("ACGT", 600'000);
    const SketchedSequence whole = sketched(screen, genome);
    for (const std::size_t length : {600, 5'000, 120'000, 600'000}) {
        const oracle::Descendant part = oracle::evolve(dice, genome.substr(0, length), 160);
        const SketchedSequence relative = sketched(screen, part.bases);
        BOOST_TEST(screen.passes(whole, relative));
        BOOST_TEST(engine::SketchEstimate(whole.sketch, relative.sketch).highest_identity(100) >= part.identity);
    }
    BOOST_TEST(!screen.passes(whole, sketched(screen, dice.text("ACGT", 600'000))));

    const SketchedSequence phage = sketched(screen, genome.substr(0, 40'000));
    BOOST_TEST(screen.passes(phage, sketched(screen, oracle::evolve(dice, genome.substr(0, 40'000), 270).bases)));
    BOOST_TEST(!screen.passes(phage, sketched(screen, genome.substr(50'000, 40'000))));
    BOOST_TEST(!screen.passes(sketched(screen, genome.substr(0, 3000)), sketched(screen, genome.substr(3000, 9000))));

    const Screen species({.min_ani = 95});
    BOOST_TEST(species.passes(sketched(species, genome), sketched(species, oracle::evolve(dice, genome, 45).bases)));
    BOOST_TEST(!species.passes(sketched(species, genome), sketched(species, oracle::evolve(dice, genome, 200).bases)));
}

BOOST_AUTO_TEST_SUITE_END()
