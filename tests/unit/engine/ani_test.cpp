// The measure ani: its accuracy where the truth is known, and what it must not depend on.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "engine/core/simd.hpp"
#include "engine/measures.hpp"
#include "tests/unit/engine/evolve.hpp"

namespace {

using namespace lcsk;
using Contigs = std::vector<std::string>;

Result identity(const Contigs& a, const Contigs& b, std::uint64_t k = 16) {
    const std::vector<std::string_view> first(a.begin(), a.end());
    const std::vector<std::string_view> second(b.begin(), b.end());
    return compare(first, second, {.k = k, .measure = Measure::ani, .chains = true});
}

std::string with_inversions(oracle::Dice& dice, std::string bases, std::size_t count) {
    for (; count > 0; --count) {
        const std::size_t length = dice.below(bases.size() / 10);
        const std::size_t start = dice.below(bases.size() - length);
        bases.replace(start, length, oracle::reverse_complement(bases.substr(start, length)));
    }
    return bases;
}

// With copies of an insertion sequence, and a tandem repeat.
std::string ancestor_with_repeats(oracle::Dice& dice, std::size_t length) {
    std::string bases = dice.text("ACGT", length);
    const std::string element = dice.text("ACGT", 1200);
    for (int copy = 0; copy < 6; ++copy) bases.insert(dice.below(bases.size()), element);
    const std::string unit = dice.text("ACGT", 21);
    for (int copy = 0; copy < 12; ++copy) bases.insert(length / 2, unit);
    return bases;
}

void check_same_values(const Result& one, const Result& other) {
    BOOST_CHECK_EQUAL(one.ani, other.ani);
    BOOST_CHECK_EQUAL(one.score, other.score);
    BOOST_CHECK_EQUAL(one.aligned_a, other.aligned_a);
    BOOST_CHECK_EQUAL(one.aligned_b, other.aligned_b);
    BOOST_CHECK(one.blocks == other.blocks);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(ani)

BOOST_AUTO_TEST_CASE(is_near_the_true_identity) {
    for (const std::size_t events : {0, 1, 10, 30, 60, 85, 130, 175}) {
        oracle::Dice dice(events);
        const std::string ancestor = ancestor_with_repeats(dice, 400'000);
        const oracle::Descendant truth = oracle::evolve(dice, ancestor, events);
        const Contigs draft = oracle::as_draft(dice, with_inversions(dice, truth.bases, 5), 20);
        const Result result = identity({ancestor}, draft);
        BOOST_TEST_INFO_SCOPE("true identity " << truth.identity << ", found " << result.ani);
        BOOST_CHECK_LE(std::abs(result.ani - truth.identity), truth.identity >= 90 ? 0.15 : 0.8);
        BOOST_CHECK_GE(std::min(result.aligned_a, result.aligned_b), 95);
    }
}

BOOST_AUTO_TEST_CASE(does_not_depend_on_order_strand_or_origin) {
    for (const std::size_t events : {5, 40, 100}) {
        BOOST_TEST_INFO_SCOPE(events << " events in 1,000 bases");
        oracle::Dice dice(events);
        const std::string a = ancestor_with_repeats(dice, 400'000);
        const std::string b = with_inversions(dice, oracle::evolve(dice, a, events).bases, 3);
        const Result result = identity({a}, {b});

        const Result swapped = identity({b}, {a});
        BOOST_CHECK_EQUAL(swapped.ani, result.ani);
        BOOST_CHECK_EQUAL(swapped.score, result.score);
        BOOST_CHECK_EQUAL(swapped.aligned_a, result.aligned_b);
        BOOST_CHECK_EQUAL(swapped.aligned_b, result.aligned_a);

        const std::size_t origin = dice.below(b.size());
        BOOST_CHECK_SMALL(identity({a}, {b.substr(origin) + b.substr(0, origin)}).ani - result.ani, 0.02);
        BOOST_CHECK_SMALL(identity({a}, {oracle::reverse_complement(b)}).ani - result.ani, 0.02);
        Contigs draft = oracle::as_draft(dice, b, 30);
        const double of_draft = identity({a}, draft).ani;
        std::reverse(draft.begin(), draft.end());
        BOOST_CHECK_SMALL(identity({a}, draft).ani - of_draft, 0.02);
    }
}

BOOST_AUTO_TEST_CASE(a_genome_is_identical_to_itself_however_it_is_cut) {
    oracle::Dice dice(1);
    const std::string genome = ancestor_with_repeats(dice, 300'000);
    for (const std::string& bases :
         {genome, std::string(5000, 'A'), genome.substr(0, 20) + "NNN" + genome.substr(20)}) {
        const Result result = identity({bases}, {bases});
        BOOST_CHECK_EQUAL(result.ani, 100);
        BOOST_CHECK_EQUAL(result.aligned_a, 100);
    }
    const Result of_draft = identity({genome}, oracle::as_draft(dice, genome, 2000));
    BOOST_CHECK_GE(of_draft.ani, 99.99);
    BOOST_CHECK_GE(of_draft.aligned_b, 90);
}

BOOST_AUTO_TEST_CASE(has_no_value_where_too_little_aligns) {
    oracle::Dice dice(2);
    const std::string gene = dice.text("ACGT", 3000);
    const std::string a = dice.text("ACGT", 97'000) + gene;
    const Result strangers = identity({a}, {gene + dice.text("ACGT", 47'000)});
    BOOST_CHECK(std::isnan(strangers.ani));
    BOOST_CHECK_SMALL(strangers.aligned_a - 3, 0.05);
    BOOST_CHECK_SMALL(strangers.aligned_b - 6, 0.1);
    // All of the gene aligns, which is enough.
    BOOST_CHECK_EQUAL(identity({a}, {gene}).ani, 100);
    BOOST_CHECK(std::isnan(identity({a}, {""}).ani));
}

// Genes with an inversion and two records, short enough for the oracle's table.
BOOST_AUTO_TEST_CASE(the_score_is_the_sum_of_the_blocks_exact_lcsk) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::size_t k = dice.between(4, 30);
        const std::string a = dice.text("ACGT", 1500);
        const oracle::Descendant truth = oracle::evolve(dice, a, dice.between(1, 40));
        const Contigs contigs{oracle::reverse_complement(truth.bases.substr(700)), truth.bases.substr(0, 700)};
        const std::string b = contigs[0] + contigs[1];
        const Result result = identity({a}, contigs, k);
        BOOST_CHECK_SMALL(result.ani - truth.identity, 0.8);

        std::int64_t sum = 0;
        for (const Block& block : result.blocks) {
            const auto rows =
                engine::Sequence::from_text(Alphabet::dna, a.substr(block.a_start, block.a_end - block.a_start));
            const auto columns =
                engine::Sequence::from_text(Alphabet::dna, b.substr(block.b_start, block.b_end - block.b_start));
            sum += oracle::score(rows, block.strand > 0 ? columns : columns.reverse_complement(), k, Measure::lcsk);
        }
        BOOST_CHECK_EQUAL(result.score, sum);
        std::int64_t chained = 0;
        for (const Run& run : result.chain) {
            const std::string in_b = b.substr(run.b_start, run.length);
            BOOST_CHECK_EQUAL(a.substr(run.a_start, run.length),
                              run.strand > 0 ? in_b : oracle::reverse_complement(in_b));
            chained += run.length;
        }
        BOOST_CHECK_EQUAL(chained, sum * k);
    }
}

// With no memory for hits, a pair goes by its match lists.
BOOST_AUTO_TEST_CASE(does_not_depend_on_the_route_or_the_instruction_set) {
    oracle::Dice dice(3);
    const std::string a = ancestor_with_repeats(dice, 60'000) + std::string(400, 'A');
    const Contigs b = oracle::as_draft(dice, oracle::evolve(dice, a, 70).bases, 5);
    const Result usual = identity({a}, b);
    const engine::Stop stop;
    for (const std::string& simd : engine::available_simd()) {
        engine::select_simd(simd);
        for (const auto& [typical_length, memory] : {std::pair{100, 1 << 30}, {1 << 26, 1 << 30}, {60'000, 1}}) {
            BOOST_TEST_INFO_SCOPE(simd << ", typical length " << typical_length << ", memory " << memory);
            const auto comparer = engine::make_comparer({.measure = Measure::ani, .chains = true}, typical_length);
            const auto prepare = [&](const Contigs& contigs) {
                return comparer->prepare(
                    std::make_shared<engine::Sequence>(oracle::sequence_of(Alphabet::dna, contigs)), stop);
            };
            Result result;
            comparer->make_tile({prepare({a}), prepare(b)}, {{0, 1}}, memory, stop)
                ->compare([&](std::size_t, engine::Outcome&& outcome) {
                    result = engine::to_result(std::move(outcome), Measure::ani);
                });
            check_same_values(result, usual);
        }
    }
    engine::select_simd("auto");
}

BOOST_AUTO_TEST_SUITE_END()
