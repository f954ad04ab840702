// The ways through `auto` that only many pairs, many runs, unequal lengths or little memory lead to.

#include "engine/bit_parallel/lane_block.hpp"
#include "engine/bit_parallel/pair_lanes.hpp"
#include "tests/unit/engine/exact_checks.hpp"

namespace {

using namespace lcsk;
using namespace lcsk::exact_checks;

template <class Check>
void on_every_simd(const Check& check) {
    for (const std::string& simd : engine::available_simd()) {
        BOOST_REQUIRE(engine::select_simd(simd));
        check();
    }
    engine::select_simd("auto");
}

// Relatives and strangers of many lengths, some with an unmatchable symbol or in two records.
std::vector<Sequence> short_sequences(oracle::Dice& dice, Alphabet alphabet, std::size_t count, std::size_t length) {
    const std::string_view letters = alphabet == Alphabet::dna ? "ACGT" : "ACDEPWY";
    const std::string ancestor = dice.text(letters, length);
    std::vector<Sequence> sequences;
    while (sequences.size() < count) {
        std::string text =
            dice.one_in(4) ? dice.text(letters, dice.below(length)) : dice.mutated(ancestor, letters, 15);
        if (alphabet == Alphabet::dna && dice.one_in(3)) text = oracle::reverse_complement(text);
        if (dice.one_in(4)) text.insert(dice.below(text.size() + 1), alphabet == Alphabet::bytes ? "\xFF" : "X");
        sequences.push_back(oracle::sequence_of(alphabet, oracle::cut_into_records(dice, text, dice.one_in(4))));
    }
    return sequences;
}

std::vector<engine::TilePair> triangle(std::size_t count) {
    std::vector<engine::TilePair> pairs;
    for (std::uint32_t b = 0; b < count; ++b) {
        for (std::uint32_t a = 0; a < b; ++a) pairs.push_back({a, b});
    }
    return pairs;
}

// Checks every pair of one tile on every instruction set.
void check_tile(std::span<const Sequence> sequences, const Options& options, std::uint64_t typical_length,
                std::uint64_t memory = ample_memory) {
    const std::vector<engine::TilePair> pairs = triangle(sequences.size());
    std::vector<Expected> expected;
    expected.reserve(pairs.size());
    for (const auto [a, b] : pairs) expected.push_back(plain_answer(sequences[a], sequences[b], options));
    on_every_simd([&] {
        const auto outcomes = run_tile(*engine::make_comparer(options, typical_length), sequences, pairs, memory);
        for (std::size_t index = 0; index < pairs.size(); ++index) {
            require_right(sequences[pairs[index].a], sequences[pairs[index].b], options,
                          engine::to_result(outcomes[index], options.measure), expected[index]);
        }
    });
}

// For pairs too long for the oracle's table. These two are checked against it, and share no code with `sweep`.
Expected slow_answer(std::span<const Sequence> pair, Options options) {
    options.algorithm = options.measure == Measure::lcsk ? Algorithm::sparse : Algorithm::dp;
    options.chains = false;
    const Result result = run_pair(pair, options, pair[0].size());
    return {result.score, result.strand};
}

// A relative whose contigs are in any order and on either strand, with a second copy of one of them.
Sequence draft_of(oracle::Dice& dice, const std::string& genome, std::size_t cuts) {
    std::vector<std::string> contigs = oracle::cut_into_records(dice, dice.mutated(genome, "ACGT", 30), cuts);
    for (std::string& contig : contigs) {
        if (dice.one_in(3)) contig = oracle::reverse_complement(contig);
        if (dice.one_in(3)) contig.swap(contigs[dice.below(contigs.size())]);
    }
    contigs.push_back(contigs[dice.below(contigs.size())].substr(0, 500));
    return oracle::sequence_of(Alphabet::dna, contigs);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(exact_paths)

BOOST_AUTO_TEST_CASE(every_kernel_with_pairs_as_lanes) {
    const engine::Stop stop;
    oracle::Dice dice(1);
    for (const Alphabet alphabet : {Alphabet::dna, Alphabet::protein, Alphabet::bytes}) {
        for (std::size_t k = 1; engine::pair_lanes_can_do(alphabet, k); ++k) {
            BOOST_TEST_INFO_SCOPE(engine::name_of(alphabet) << ", k = " << k);
            const std::vector<Sequence> sequences = short_sequences(dice, alphabet, 9, 55 + 10 * k);
            std::vector<engine::SymbolPlanes> planes;
            planes.reserve(sequences.size());
            for (const Sequence& sequence : sequences) planes.emplace_back(sequence, k);
            std::vector<engine::LanePair> expected;
            for (const auto [a, b] : triangle(sequences.size())) {
                expected.push_back(
                    {&planes[a], &planes[b], oracle::score(sequences[a], sequences[b], k, Measure::lcsk)});
            }
            on_every_simd([&] {
                std::vector<engine::LanePair> lanes(engine::lane_count() - k % 2 * 7);
                for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
                    lanes[lane] = {expected[lane % expected.size()].rows, expected[lane % expected.size()].columns};
                }
                engine::score_pairs_in_lanes(alphabet, k, lanes, stop);
                for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
                    BOOST_REQUIRE_EQUAL(lanes[lane].score, expected[lane % expected.size()].score);
                }
            });
        }
    }
}

// Rows that are long enough for vectors, with k on either side of a word's width.
BOOST_AUTO_TEST_CASE(the_word_kernel_in_vectors) {
    oracle::Dice dice(2);
    for (const std::size_t k : {9, 31, 63, 64, 65, 128, 130}) {
        const std::string a = oracle::repeat_text(dice, 1000);
        std::string copies = a + dice.text("ACGT", dice.below(500));
        const std::string b = dice.mutated(copies.append(a).append(a), "ACGT", 3 * k);
        const std::array pair{dna(dice.mutated(a, "ACGT", 3 * k)), dna(b)};
        const Options options{k, Alphabet::dna, Measure::lcsk, Strand::forward, Algorithm::bit_parallel, true};
        const Expected expected = plain_answer(pair[0], pair[1], options);
        on_every_simd([&] { require_right(pair[0], pair[1], options, run_pair(pair, options, b.size()), expected); });
    }
}

BOOST_AUTO_TEST_CASE(tiles_of_many_short_pairs) {
    for (std::uint64_t seed = 0; seed < seeds(6); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const Alphabet alphabet = seed % 3 == 2 ? Alphabet::protein : Alphabet::dna;
        const Options options{1 + seed % 5, alphabet, seed % 5 == 0 ? Measure::lcsk_plus : Measure::lcsk,
                              seed % 2 == 0 ? Strand::both : Strand::forward};
        on_threads(1 + seed % 2, [&] { check_tile(short_sequences(dice, alphabet, 26, 70), options, 70); });
    }
}

// These are tried by a join first, which they overflow.
BOOST_AUTO_TEST_CASE(tiles_of_short_repeats) {
    oracle::Dice dice(5);
    std::string repeat;
    while (repeat.size() < 150) repeat += "ACGGT";
    std::vector<Sequence> sequences{dna(dice.text("ACGT", 150))};
    while (sequences.size() < 18) sequences.push_back(dna(dice.mutated(repeat, "ACGT", 25)));
    check_tile(sequences, {8, Alphabet::dna, Measure::lcsk, Strand::forward}, 150);
}

// With the typical length of a bacterium, the tags alone tell which runs are exactly k long.
BOOST_AUTO_TEST_CASE(runs_that_are_not_measured) {
    for (std::uint64_t seed = 0; seed < seeds(12); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const Options options{11 + seed % 6, Alphabet::dna,    seed / 6 % 2 == 0 ? Measure::lcsk : Measure::lcsk_plus,
                              Strand::both,  Algorithm::sweep, true};
        check_tile(short_sequences(dice, Alphabet::dna, 5, 300), options, 3'000'000);
    }
}

// At this k the long sequences have no index of their own.
BOOST_AUTO_TEST_CASE(short_sequences_against_long_ones) {
    for (std::uint64_t seed = 0; seed < seeds(4); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::string genome = dice.text("ACGT", 900);
        std::vector<Sequence> sequences{dna(genome), dna(std::string(800, 'A'))};
        while (sequences.size() < 7) {
            const std::string piece = dice.mutated(genome.substr(dice.below(800), 100), "ACGT", 20);
            sequences.insert(sequences.begin() + dice.below(sequences.size() + 1), dna(piece));
        }
        const Options options{5, Alphabet::dna, Measure::lcsk, Strand::both, Algorithm::sweep, seed % 2 == 0};
        check_tile(sequences, options, 900, seed / 2 % 2 == 0 ? ample_memory : 30'000);
    }
}

// Each strand has some 3,000 runs, which is enough for the grid.
BOOST_AUTO_TEST_CASE(runs_dropped_by_the_grid) {
    for (std::uint64_t seed = 0; seed < seeds(8); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::string genome = dice.text("ACGT", 7500);
        const std::array pair{dna(genome),
                              draft_of(dice, seed % 4 == 3 ? dice.text("ACGT", 7500) : genome, seed % 4 * 6)};
        const Options options{
            7,   Alphabet::dna, seed / 4 % 2 == 0 ? Measure::lcsk : Measure::lcsk_plus, Strand::both, Algorithm::sweep,
            true};
        const Expected expected = slow_answer(pair, options);
        on_every_simd([&] { require_right(pair[0], pair[1], options, run_pair(pair, options, 7500), expected); });
        const double similarity = engine::similarity(expected.score, pair[0].self_score(7, options.measure),
                                                     pair[1].self_score(7, options.measure));
        require_right(pair[0], pair[1], options, run_pair(pair, options, 7500, similarity), expected);
    }
}

// With no memory to spare, the matches are listed only within the band: by links at k = 7, and otherwise in blocks of
// rows. The repeat gives some rows more matches than the links have room for.
BOOST_AUTO_TEST_CASE(bands_in_little_memory) {
    for (std::uint64_t seed = 0; seed < seeds(8); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::size_t k = std::array{7, 5, 12, 40}[seed % 4];
        const bool plus = seed / 4 % 2 == 1;
        std::string a = dice.text("ACGT", plus || k == 5 ? 9000 : 40'000);
        a.insert(dice.below(a.size()), std::string(120, 'A'));
        std::string b = dice.mutated(a, "ACGTACGTN", 10 * k);
        std::rotate(b.begin(), b.begin() + dice.below(b.size() / 8), b.end());
        a.insert(0, dice.text("ACGT", plus || k == 5 ? 30'000 : 0));
        const std::array pair{dna(a), dna(seed % 3 == 0 ? oracle::reverse_complement(b) : b)};
        Options options{k, Alphabet::dna, plus ? Measure::lcsk_plus : Measure::lcsk, Strand::both, Algorithm::sweep};
        const Expected expected = slow_answer(pair, options);
        for (const bool chains : {false, true}) {
            options.chains = chains;
            require_right(pair[0], pair[1], options, run_pair(pair, options, a.size(), 0, 1), expected);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
