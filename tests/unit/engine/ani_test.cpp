// The measure ani: its accuracy where the truth is known, and what it must not depend on.

#include <tbb/task_arena.h>

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "engine/core/simd.hpp"
#include "tests/unit/engine/ani_pair.hpp"

namespace {

using namespace lcsk;
using oracle::Contigs;
using oracle::identity;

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

std::int64_t score_of_blocks(const Result& result, const std::string& a, const std::string& b, std::size_t k) {
    std::int64_t sum = 0;
    for (const Block& block : result.blocks) {
        const auto rows =
            engine::Sequence::from_text(Alphabet::dna, a.substr(block.a_start, block.a_end - block.a_start));
        const auto columns =
            engine::Sequence::from_text(Alphabet::dna, b.substr(block.b_start, block.b_end - block.b_start));
        sum += oracle::score(rows, block.strand > 0 ? columns : columns.reverse_complement(), k, Measure::lcsk);
    }
    return sum;
}

// Checks that each run matches, and returns their length in all.
std::int64_t check_runs(const std::vector<Run>& runs, const std::string& a, const std::string& b) {
    std::int64_t length = 0;
    for (const Run& run : runs) {
        const std::string in_b = b.substr(run.b_start, run.length);
        BOOST_CHECK_EQUAL(a.substr(run.a_start, run.length), run.strand > 0 ? in_b : oracle::reverse_complement(in_b));
        length += run.length;
    }
    return length;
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
        BOOST_CHECK_EQUAL(identity({a}, {oracle::reverse_complement(b)}).ani, result.ani);
        Contigs draft = oracle::as_draft(dice, b, 30);
        const double of_draft = identity({a}, draft).ani;
        std::reverse(draft.begin(), draft.end());
        BOOST_CHECK_EQUAL(identity({a}, draft).ani, of_draft);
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

        BOOST_CHECK_EQUAL(result.score, score_of_blocks(result, a, b, k));
        BOOST_CHECK_EQUAL(check_runs(result.chain, a, b), result.score * k);
    }
}

// Tandem repeats and duplications give runs off the alignment, which the best chain may use.
BOOST_AUTO_TEST_CASE(the_score_is_exact_with_repeats_and_unknown_bases) {
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const std::size_t k = dice.between(6, 40);
        std::string a = dice.text(dice.one_in(4) ? "AAAAACGTTTTT" : "ACGT", 900);
        for (std::size_t repeats = dice.below(6); repeats > 0; --repeats) {
            const std::size_t start = dice.below(a.size() - 60);
            const std::string unit = a.substr(start, dice.between(1, 60));
            for (std::size_t copy = dice.between(1, 3 + 40 / unit.size()); copy > 0; --copy) a.insert(start, unit);
        }
        std::string b = oracle::evolve(dice, a, dice.between(2, 70), 12).bases;
        for (std::size_t runs = dice.below(4); runs > 0; --runs) {
            const std::size_t length = dice.between(1, 40);
            b.replace(dice.below(b.size() - length), length, length, 'N');
        }
        const Result result = identity({a}, {b}, k);
        BOOST_REQUIRE(!result.blocks.empty());
        BOOST_CHECK_EQUAL(result.score, score_of_blocks(result, a, b, k));
    }
}

BOOST_AUTO_TEST_CASE(does_not_depend_on_the_memory_or_the_instruction_set) {
    for (const std::size_t length : {60'000, 600'000}) {
        oracle::Dice dice(length);
        const std::string a = ancestor_with_repeats(dice, length) + std::string(400, 'A');
        const Contigs b = oracle::as_draft(dice, oracle::evolve(dice, a, 110, 20).bases, 5);
        const Result usual = identity({a}, b);
        for (const std::string& simd : engine::available_simd()) {
            BOOST_TEST_INFO_SCOPE(simd << ", length " << length);
            engine::select_simd(simd);
            check_same_values(engine::to_result(oracle::ani_outcome({a}, b, {}, {.chains = true}, 1), Measure::ani),
                              usual);
        }
        engine::select_simd("auto");
    }
}

BOOST_AUTO_TEST_CASE(without_scores_the_columns_and_blocks_are_the_same) {
    oracle::Dice dice(4);
    const std::string a = ancestor_with_repeats(dice, 50'000);
    const Contigs b = oracle::as_draft(dice, oracle::evolve(dice, a, 40).bases, 4);
    const engine::Outcome with = oracle::ani_outcome({a}, b, {}, {.chains = true});
    const engine::Outcome without = oracle::ani_outcome({a}, b, {.scores = false}, {.chains = true});
    BOOST_CHECK_EQUAL(without.values.score, engine::missing_count);
    BOOST_CHECK(std::isnan(without.values.similarity));
    BOOST_CHECK(without.blocks == with.blocks);
    for (std::size_t column = 0; column <= engine::ani::method; ++column) {
        BOOST_CHECK_EQUAL(without.values.columns[column], with.values.columns[column]);
    }
    std::int64_t matches = 0;
    for (const Block& block : without.blocks) matches += block.matches;
    BOOST_CHECK_EQUAL(check_runs(without.chain, a, b[0] + b[1] + b[2] + b[3]), matches);
}

BOOST_AUTO_TEST_CASE(the_forward_strand_leaves_out_what_is_turned) {
    oracle::Dice dice(5);
    const std::string a = dice.text("ACGT", 40'000);
    const std::string b = a.substr(0, 30'000) + oracle::reverse_complement(a.substr(30'000));
    const auto aligned = [&](const std::string& other) {
        return oracle::ani_outcome({a}, {other}, {}, {.strand = Strand::forward})
            .values.columns[engine::ani::aligned_a];
    };
    BOOST_CHECK_SMALL(aligned(b) - 75, 0.1);
    BOOST_CHECK_SMALL(aligned(oracle::reverse_complement(b)) - 25, 0.1);
    BOOST_CHECK_EQUAL(aligned(oracle::reverse_complement(a)), 0);
}

// Past 2^24 bases a genome is read in sections, which threads share.
BOOST_AUTO_TEST_CASE(a_long_genome_gives_the_same_on_any_number_of_threads) {
    oracle::Dice dice(6);
    const std::string a = dice.text("ACGT", 17'000'000);
    const oracle::Descendant truth = oracle::evolve(dice, a, 10);
    const auto on_threads = [&](int threads) {
        return tbb::task_arena(threads).execute(
            [&] { return oracle::ani_outcome({a}, {truth.bases}, {.scores = false}).values.columns; });
    };
    const engine::ColumnValues one = on_threads(1);
    const engine::ColumnValues two = on_threads(2);
    BOOST_CHECK_SMALL(one[engine::ani::identity] - truth.identity, 0.01);
    BOOST_CHECK_GE(one[engine::ani::aligned_b], 99.9);
    BOOST_CHECK(std::equal(one.begin(), one.begin() + engine::ani::method, two.begin()));
}

BOOST_AUTO_TEST_SUITE_END()
