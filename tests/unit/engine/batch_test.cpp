#include <boost/test/unit_test.hpp>

#include "tests/unit/engine/evolve.hpp"

namespace lcsk {
namespace {

// Two families, with enough members to fill several tiles, and every pair in a scattered order.
struct Families {
    explicit Families(const Options& options, std::size_t count = 70) : comparer(options) {
        oracle::Dice dice(17);
        const std::array ancestors{dice.text("ACGT", 200), dice.text("ACGT", 150)};
        for (std::size_t a = 0; a < count; ++a) {
            texts.push_back(a == 5 ? "" : oracle::evolve(dice, ancestors[a % 2], 30).bases);
            sequences.push_back(comparer.prepare(texts.back()));
            for (std::size_t b = 0; b < count; b += 1 + dice.below(12)) pairs.push_back({b, a});
        }
        pairs.push_back(pairs.front());
    }

    BatchComparer comparer;
    std::vector<std::string> texts;
    std::vector<BatchComparer::Sequence> sequences;
    std::vector<BatchComparer::Pair> pairs;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(batches)

BOOST_AUTO_TEST_CASE(every_pair_comes_once_with_the_score_of_the_recurrence) {
    for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
        const Families all({.k = 12, .measure = measure, .strand = Strand::forward});
        std::vector<std::vector<std::int64_t>> scores(all.pairs.size());
        BOOST_CHECK(all.comparer.compare(all.sequences, all.pairs, [&](std::size_t pair, Result&& result) {
            scores[pair].push_back(result.score);
        }));
        const auto sequence = [&](std::size_t row) {
            return engine::Sequence::from_text(Alphabet::dna, all.texts[row]);
        };
        for (std::size_t place = 0; place < all.pairs.size(); ++place) {
            const auto [a, b] = all.pairs[place];
            BOOST_REQUIRE(scores[place] == std::vector{oracle::score(sequence(a), sequence(b), 12, measure)});
        }
    }
}

BOOST_AUTO_TEST_CASE(prepared_genomes_give_what_their_texts_give) {
    oracle::Dice dice(3);
    const std::string ancestor = dice.text("ACGT", 30'000);
    const std::vector<std::string> contigs = oracle::as_draft(dice, oracle::evolve(dice, ancestor, 30).bases, 4);
    const std::vector<std::string_view> draft(contigs.begin(), contigs.end());
    const std::string_view whole = ancestor;
    const Options options{.measure = Measure::ani, .chains = true};
    const Result expected = compare(std::span(&whole, 1), draft, options);

    const BatchComparer comparer(options);
    const Result result = BatchComparer(comparer).compare(comparer.prepare(whole), comparer.prepare(draft));
    BOOST_CHECK_CLOSE(result.ani, 97, 1);
    BOOST_CHECK_EQUAL(result.ani, expected.ani);
    BOOST_CHECK_EQUAL(result.score, expected.score);
    BOOST_CHECK(result.blocks == expected.blocks);
}

BOOST_AUTO_TEST_CASE(no_result_follows_a_stop_or_an_exception) {
    const Families all({});
    std::stop_source stop;
    std::size_t calls = 0;
    const auto stop_at_the_tenth = [&](std::size_t /*pair*/, Result&& /*result*/) {
        if (++calls == 10) stop.request_stop();
    };
    BOOST_CHECK(!all.comparer.compare(all.sequences, all.pairs, stop_at_the_tenth, stop.get_token()));
    BOOST_CHECK_EQUAL(calls, 10U);

    const auto fail = [&](std::size_t /*pair*/, Result&& /*result*/) {
        ++calls;
        throw std::range_error("enough");
    };
    BOOST_CHECK_THROW(all.comparer.compare(all.sequences, all.pairs, fail), std::range_error);
    BOOST_CHECK_EQUAL(calls, 11U);
    BOOST_CHECK(all.comparer.compare(all.sequences, {}, fail));
}

BOOST_AUTO_TEST_CASE(foreign_sequences_and_places_are_refused) {
    const Families all({}, 2);
    BOOST_CHECK_THROW(all.comparer.compare(all.sequences[0], BatchComparer().prepare("ACGT")), std::invalid_argument);
    BOOST_CHECK_THROW(all.comparer.compare(all.sequences[0], {}), std::invalid_argument);
    const std::array past_the_end{BatchComparer::Pair{0, 2}};
    BOOST_CHECK_THROW(all.comparer.compare(all.sequences, past_the_end, {}), std::invalid_argument);
    BOOST_CHECK_THROW(BatchComparer({.alphabet = Alphabet::protein, .measure = Measure::ani}), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk
