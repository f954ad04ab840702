// Every algorithm and instruction set against the plain recurrence.

#include "tests/unit/engine/exact_checks.hpp"

namespace {

using namespace lcsk;
using namespace lcsk::exact_checks;

// Sends one case through every algorithm up to `last`, both measures and every instruction set, with and without
// chains. The typical length changes the index's shape, and must change nothing else.
void check_everywhere(const oracle::Case& given, Strand strand, std::uint64_t typical_length,
                      Algorithm last = Algorithm::dp_4r) {
    const std::array<Sequence, 2> sequences{given.a, given.b};
    for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
        Options options{given.k, given.a.alphabet(), measure, strand};
        const Expected expected = plain_answer(given.a, given.b, options);
        // A threshold that the pair only just reaches shows any bound that is too tight.
        const double similarity = engine::similarity(expected.score, given.a.self_score(given.k, measure),
                                                     given.b.self_score(given.k, measure));
        for (int number = 0; number <= static_cast<int>(last); ++number) {
            options.algorithm = static_cast<Algorithm>(number);
            if (!engine::definition_of(measure).takes_algorithm(options.algorithm)) continue;
            for (const std::string& simd : engine::available_simd()) {
                BOOST_REQUIRE(engine::select_simd(simd));
                for (const bool chains : {false, true}) {
                    options.chains = chains;
                    const Result result = run_pair(sequences, options, typical_length);
                    require_right(given.a, given.b, options, result, expected);
                }
                if (options.algorithm > Algorithm::dp) break;  // the others have no vector code
            }
            const Result result = run_pair(sequences, options, typical_length, similarity);
            BOOST_TEST_INFO_SCOPE("with its own similarity as the threshold");
            require_right(given.a, given.b, options, result, expected);
            if (options.algorithm != Algorithm::sweep) continue;
            BOOST_TEST_INFO_SCOPE("with no memory to spare");
            options.chains = given.a.size() % 2 == 0;
            require_right(given.a, given.b, options, run_pair(sequences, options, typical_length, 0, 1), expected);
        }
    }
    engine::select_simd("auto");
}

// Relatives, strangers, a repeat, an empty sequence, and one with borders.
std::vector<Sequence> collection(oracle::Dice& dice, std::size_t count) {
    const std::string ancestor = dice.text("ACGT", 300);
    std::vector<Sequence> sequences{dna(std::string(300, 'A')), dna("")};
    while (sequences.size() < count) {
        std::string text = dice.one_in(4) ? dice.text("ACGT", dice.below(400)) : dice.mutated(ancestor, "ACGT", 30);
        if (dice.one_in(3)) text = oracle::reverse_complement(text);
        if (dice.one_in(4)) text += std::string(dice.below(200), 'A');
        sequences.push_back(oracle::sequence_of(Alphabet::dna, oracle::cut_into_records(dice, text, dice.below(3))));
    }
    return sequences;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(exactness)

BOOST_AUTO_TEST_CASE(short_cases) {
    for (std::uint64_t seed = 0; seed < seeds(600); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        check_everywhere(oracle::make_case(seed), seed % 3 == 0 ? Strand::forward : Strand::both, 1 << seed % 17);
    }
}

// Long enough for the lane kernel's blocks, and for the traceback to split.
BOOST_AUTO_TEST_CASE(long_cases) {
    for (std::uint64_t seed = 0; seed < seeds(24); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        check_everywhere(oracle::make_case(seed + 1'000'000, 3000), Strand::both, 3000, Algorithm::bit_parallel);
    }
}

BOOST_AUTO_TEST_CASE(periodic_nested_and_nearly_periodic_cases) {
    for (std::uint64_t seed = 0; seed < seeds(60); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const std::size_t length = seed % 10 == 0 ? 1500 : 300;
        check_everywhere(oracle::make_repeat_case(seed, length), Strand::both, length, Algorithm::bit_parallel);
    }
}

// An indel in a short repeat makes two runs that share rows, and the second is entered from the first.
BOOST_AUTO_TEST_CASE(runs_that_overlap) {
    for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        std::string a;
        std::string b;
        for (std::size_t piece = dice.between(2, 5); piece > 0; --piece) {
            const std::string shared = dice.text("ACGT", dice.below(120));
            const std::string unit = dice.text("ACGT", dice.between(1, 3));
            for (std::string* text : {&a, &b}) {
                *text += shared;
                for (std::size_t copies = dice.below(12); copies > 0; --copies) *text += unit;
            }
        }
        check_everywhere({dna(a), dna(b), dice.between(6, 24)}, Strand::both, 400, Algorithm::bit_parallel);
    }
}

BOOST_AUTO_TEST_CASE(every_lane_kernel) {
    oracle::Dice dice(7);
    const std::array<std::pair<Alphabet, std::string_view>, 3> alphabets{
        {{Alphabet::dna, "ACGT"}, {Alphabet::protein, "ACDEFGHIKLMNPQRSTVWY"}, {Alphabet::bytes, "\xFF\x7F\x01 a"}}};
    for (const auto& [alphabet, letters] : alphabets) {
        for (std::size_t k = 1; k <= (alphabet == Alphabet::dna ? 9 : 3); ++k) {
            const std::string a = dice.text(letters, 1200) + "X" + dice.text(letters, k % 2 * 700);
            const std::string b = dice.text(letters, 1300) + "X" + dice.mutated(a.substr(600), letters, 3 * k + 3);
            check_everywhere({Sequence::from_text(alphabet, a), Sequence::from_text(alphabet, b), k}, Strand::forward,
                             2000, Algorithm::bit_parallel);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_case_that_the_papers_extraction_gets_wrong) {
    BOOST_REQUIRE_EQUAL(oracle::score(dna("ACAAC"), dna("CACAA"), 2, Measure::lcsk), 2);
    check_everywhere({dna("ACAAC"), dna("CACAA"), 2}, Strand::forward, 5);
}

BOOST_AUTO_TEST_CASE(k_beyond_the_longest_seed) {
    oracle::Dice dice(11);
    for (const Alphabet alphabet : {Alphabet::dna, Alphabet::bytes}) {
        const std::string a = dice.text("ACGT", 1500);
        const std::string b = dice.mutated(a, "ACGT", 500);
        for (const std::size_t k : {127, 128, 129, 259, 260, 300}) {
            check_everywhere({Sequence::from_text(alphabet, a), Sequence::from_text(alphabet, b), k}, Strand::both,
                             1500);
        }
    }
}

// Too long for the oracle's table. The paper's `sparse` is checked against it above, and shares no code with these.
BOOST_AUTO_TEST_CASE(bands_anchors_and_wavefronts) {
    for (std::uint64_t seed = 0; seed < seeds(4); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::string a = dice.text("ACGT", 36000);
        std::string b = seed % 4 == 0 ? dice.text("ACGT", 41000) : dice.mutated(a, "ACGT", 15 << seed % 4);
        b.insert(dice.below(b.size()), dice.text("ACGTACGTACGTACGTN", dice.below(3000)));
        b.erase(dice.below(b.size()), dice.below(3000));
        const std::array<Sequence, 2> sequences{dna(a), dna(b)};
        Options options{5 + seed % 5, Alphabet::dna, Measure::lcsk, Strand::forward, Algorithm::sparse};
        const Expected expected{run_pair(sequences, options, a.size()).score, 1};
        options.chains = true;
        for (const Algorithm algorithm : {Algorithm::sweep, Algorithm::bit_parallel}) {
            options.algorithm = algorithm;
            for (const std::string& simd : engine::available_simd()) {
                engine::select_simd(simd);
                Result result;
                on_threads(3, [&] { result = run_pair(sequences, options, a.size()); });
                require_right(sequences[0], sequences[1], options, result, expected);
            }
        }
    }
    engine::select_simd("auto");
}

// Triangles, rectangles, and scattered pairs with repeats, reversals and sequences against themselves.
BOOST_AUTO_TEST_CASE(tiles_of_any_shape_memory_and_threshold) {
    for (std::uint64_t seed = 0; seed < seeds(36); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::vector<Sequence> sequences = collection(dice, 9);
        std::vector<engine::TilePair> pairs;
        for (std::uint32_t a = 0; a < sequences.size(); ++a) {
            for (std::uint32_t b = 0; b < sequences.size(); ++b) {
                const std::array wanted{a < b, a < 4 && b >= 4, dice.one_in(3)};
                if (wanted[seed % 3]) pairs.push_back({a, b});
            }
        }
        pairs.push_back(pairs[dice.below(pairs.size())]);
        const Measure measure = dice.one_in(2) ? Measure::lcsk : Measure::lcsk_plus;
        const Options options{dice.between(3, 20), Alphabet::dna, measure, Strand::both, Algorithm::automatic, true};
        const double least = dice.one_in(2) ? 0 : dice.between(1, 9) / 10.0;
        const auto comparer = engine::make_comparer(options, std::size_t{1} << dice.between(8, 18), {least});
        const std::uint64_t memory = dice.one_in(2) ? ample_memory : dice.between(1, 40'000);
        std::vector<engine::Outcome> outcomes;
        on_threads(1 + seed % 4, [&] { outcomes = run_tile(*comparer, sequences, pairs, memory); });

        for (std::size_t index = 0; index < pairs.size(); ++index) {
            const Sequence& a = sequences[pairs[index].a];
            const Sequence& b = sequences[pairs[index].b];
            const Expected expected = plain_answer(a, b, options);
            const double similarity =
                engine::similarity(expected.score, a.self_score(options.k, measure), b.self_score(options.k, measure));
            BOOST_REQUIRE_EQUAL(outcomes[index].computed, similarity >= least);
            if (!outcomes[index].computed) continue;
            require_right(a, b, options, engine::to_result(outcomes[index], measure), expected);
            BOOST_REQUIRE_EQUAL(outcomes[index].values.similarity, similarity);
        }
    }
}

BOOST_AUTO_TEST_CASE(degenerate_sequences) {
    const std::string poly_a(100'000, 'A');
    BOOST_CHECK_EQUAL(compare(poly_a, poly_a).score, 6250);
    BOOST_CHECK_EQUAL(compare(poly_a, poly_a, {.measure = Measure::lcsk_plus}).score, 100'000);
    BOOST_CHECK_EQUAL(compare(poly_a, std::string(100'000, 'C')).score, 0);
    BOOST_CHECK_EQUAL(compare(poly_a, std::string(50'000, 'T')).strand, -1);
    BOOST_CHECK_EQUAL(compare(std::string(1'000'000, 'N'), std::string(1'000'000, 'N')).similarity, 0);
    BOOST_CHECK_EQUAL(compare("ACGTRACGT", "acguracgu", {.k = 4}).similarity, 1);
    BOOST_CHECK_EQUAL(compare("ACGT", "ACGT", {.k = UINT64_MAX}).score, 0);
    const std::array<std::string_view, 2> records{"ACGTAC", "GTACGT"};
    const std::array<std::string_view, 1> whole{"ACGTACGTACGT"};
    BOOST_CHECK_EQUAL(compare(records, whole, {.k = 4, .strand = Strand::forward}).score, 2);
}

BOOST_AUTO_TEST_CASE(options_that_do_not_go_together) {
    BOOST_CHECK_THROW(compare("A", "A", {.measure = Measure::lcsk_plus, .algorithm = Algorithm::dense}),
                      std::invalid_argument);
    BOOST_CHECK_THROW(compare("A", "A", {.alphabet = Alphabet::protein, .measure = Measure::ani}),
                      std::invalid_argument);
    BOOST_CHECK(!engine::select_simd("no-such-set"));
}

BOOST_AUTO_TEST_CASE(every_algorithm_stops_when_told) {
    oracle::Dice dice(3);
    const auto sequence = std::make_shared<Sequence>(dna(dice.text("ACGT", 2000)));
    for (std::size_t number = 0; number < engine::names<Algorithm>.size(); ++number) {
        const auto comparer = engine::make_comparer({.k = 8, .algorithm = static_cast<Algorithm>(number)}, 2000);
        engine::Stop stop;
        const auto tile = comparer->make_tile({comparer->prepare(sequence, stop)}, {{0, 0}}, ample_memory, stop);
        tile->preprocess();
        stop.request();
        BOOST_CHECK_THROW(tile->compare([](std::size_t, engine::Outcome&&) {}), engine::Stopped);
    }
}

BOOST_AUTO_TEST_SUITE_END()
