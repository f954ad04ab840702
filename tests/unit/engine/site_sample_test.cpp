#include "engine/sketch/site_sample.hpp"

#include <boost/test/unit_test.hpp>

#include "tests/unit/engine/evolve.hpp"

namespace lcsk::engine {
namespace {

SiteSample sample_of_records(const std::vector<std::string>& records) {
    const std::vector<std::string_view> views(records.begin(), records.end());
    return SiteSample(Sequence::from_records(Alphabet::dna, views));
}

BOOST_AUTO_TEST_SUITE(site_samples)

BOOST_AUTO_TEST_CASE(the_bound_holds_and_is_close_whatever_is_shared) {
    oracle::Dice dice(1);
    for (const std::size_t events_per_1000 : {0, 1, 3, 10, 30, 60}) {
        const std::string shared = dice.text("ACGT", 300'000);
        const oracle::Descendant descendant = oracle::evolve(dice, shared, events_per_1000);
        const SiteSample whole = sample_of_records({shared + dice.text("ACGT", 2'000'000)});
        const SiteSample draft =
            sample_of_records(oracle::as_draft(dice, descendant.bases + dice.text("ACGT", 200'000), 30));
        const SiteComparison sites = whole.compare(draft);
        BOOST_TEST(sites.highest_identity() >= descendant.identity);
        BOOST_TEST(sites.highest_identity() == draft.compare(whole).highest_identity());
        BOOST_TEST(std::abs(sites.identity() - descendant.identity) < 0.1 + (100 - descendant.identity) / 3);
        if (events_per_1000 >= 30) BOOST_TEST(sites.highest_identity() < 99.5);
    }
}

BOOST_AUTO_TEST_CASE(equal_repeats_raise_the_bound_as_they_raise_the_identity) {
    oracle::Dice dice(2);
    const std::string unique = dice.text("ACGT", 300'000);
    const oracle::Descendant descendant = oracle::evolve(dice, unique, 40);
    std::vector<std::string> first(30, dice.text("ACGT", 30'000));
    std::vector<std::string> second = first;
    first.push_back(unique);
    second.push_back(descendant.bases);
    BOOST_TEST(sample_of_records(first).compare(sample_of_records(second)).highest_identity() >=
               (3 * 100 + descendant.identity) / 4);
}

BOOST_AUTO_TEST_CASE(without_sites_nothing_is_ruled_out) {
    for (std::size_t length = 0; length < 60; ++length) {
        std::string motifs;
        while (motifs.size() < length) motifs += "TGCAT"[motifs.size() % 5];
        BOOST_TEST(
            sample_of_records({motifs}).compare(sample_of_records({std::string(length, 'N')})).highest_identity() ==
            100);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace lcsk::engine
