// The bounds that search and cluster skip pairs by: never under the score, and tight where they are meant to be.

#include "tests/unit/engine/exact_checks.hpp"

namespace {

using namespace lcsk;
using namespace lcsk::exact_checks;

using References = std::vector<std::shared_ptr<const Sequence>>;

// The bound for each reference, or 0 for one that is left out.
std::vector<std::int64_t> bounds_of(const Options& options, const References& references, const Sequence& query,
                                    std::size_t reference_count, double min_similarity) {
    const engine::Stop stop;
    const auto index = engine::make_comparer(options, query.size())->make_score_index(references, stop);
    std::vector<std::int64_t> bounds(reference_count, 0);
    std::int64_t previous = -1;
    for (const engine::ScoreBound bound : index->bounds(query, reference_count, min_similarity, stop)) {
        BOOST_REQUIRE(bound.reference > previous && bound.reference < reference_count && bound.most_score > 0);
        bounds[previous = bound.reference] = bound.most_score;
    }
    return bounds;
}

double similarity_of(std::int64_t score, const Sequence& a, const Sequence& b, const Options& options) {
    return engine::similarity(score, a.self_score(options.k, options.measure),
                              b.self_score(options.k, options.measure));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(score_index)

// The references are the case's B, pieces and changed copies of the query, and strangers.
BOOST_AUTO_TEST_CASE(no_bound_is_under_the_score) {
    for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        oracle::Dice dice(seed);
        const oracle::Case given = oracle::make_case(seed, 120);
        const Alphabet alphabet = given.a.alphabet();
        References references{std::make_shared<Sequence>(given.b)};
        for (std::size_t count = dice.one_in(6) ? 140 : dice.below(8); count > 0; --count) {
            const auto whole = (dice.one_in(4) ? given.b : given.a).symbols();
            const auto piece = whole.subspan(dice.one_in(2) ? 0 : dice.below(whole.size() + 1));
            engine::Buffer<engine::Symbol> symbols(piece.begin(), piece.end());
            const std::size_t spacing = dice.between(1, 4 * given.k + 20);
            for (engine::Symbol& symbol : symbols) symbol = dice.one_in(spacing) ? dice.below(4) : symbol;
            const Sequence changed(alphabet, std::move(symbols));
            const bool reversed = alphabet == Alphabet::dna && dice.one_in(3);
            references.push_back(std::make_shared<Sequence>(reversed ? changed.reverse_complement() : changed));
        }
        for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
            const Options options{given.k, alphabet, measure, dice.one_in(3) ? Strand::forward : Strand::both};
            std::vector<std::int64_t> scores;
            scores.reserve(references.size());
            for (const auto& reference : references) scores.push_back(plain_answer(given.a, *reference, options).score);
            // A threshold that some pair only just reaches.
            const std::size_t picked = dice.below(references.size());
            for (const double least : {0.0, similarity_of(scores[picked], given.a, *references[picked], options)}) {
                const std::size_t count = dice.one_in(2) ? references.size() : dice.between(0, references.size());
                const std::vector<std::int64_t> bounds = bounds_of(options, references, given.a, count, least);
                for (std::size_t number = 0; number < count; ++number) {
                    if (similarity_of(scores[number], given.a, *references[number], options) < least) continue;
                    BOOST_REQUIRE_GE(bounds[number], scores[number]);
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(unrelated_proteins_get_their_very_scores) {
    oracle::Dice dice(1);
    const auto protein = [&] { return Sequence::from_text(Alphabet::protein, dice.text("ACDEFGHIKLMNPQRSTVWY", 200)); };
    References references(100);
    for (auto& reference : references) reference = std::make_shared<Sequence>(protein());
    const Sequence query = protein();
    for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
        const Options options{3, Alphabet::protein, measure};
        const std::vector<std::int64_t> bounds = bounds_of(options, references, query, references.size(), 0);
        for (std::size_t number = 0; number < references.size(); ++number) {
            BOOST_REQUIRE_EQUAL(bounds[number], plain_answer(query, *references[number], options).score);
        }
    }
}

BOOST_AUTO_TEST_CASE(relatives_under_the_threshold_are_nearly_all_left_out) {
    oracle::Dice dice(2);
    const std::string ancestor = dice.text("ACGT", 250);
    References references(200);
    for (auto& reference : references) reference = std::make_shared<Sequence>(dna(dice.mutated(ancestor, "ACGT", 60)));
    for (const Measure measure : {Measure::lcsk, Measure::lcsk_plus}) {
        const Options options{16, Alphabet::dna, measure};
        const std::vector<std::int64_t> bounds = bounds_of(options, references, *references[0], references.size(), 0.9);
        std::size_t in_vain = 0;
        for (std::size_t number = 0; number < references.size(); ++number) {
            const std::int64_t score = plain_answer(*references[0], *references[number], options).score;
            in_vain += bounds[number] > 0 && similarity_of(score, *references[0], *references[number], options) < 0.9;
        }
        BOOST_CHECK_LE(in_vain, references.size() / 20);
    }
}

BOOST_AUTO_TEST_SUITE_END()
