// The vector aligner of ani, on every instruction set, against Gotoh's recurrence as it is written.

#include "engine/ani/band.hpp"

#include <boost/test/unit_test.hpp>
#include <optional>

#include "engine/core/simd.hpp"
#include "tests/unit/engine/evolve.hpp"

namespace {

using namespace lcsk;
using engine::ani::Band;
using engine::ani::Genome;
using engine::ani::Offset;
using engine::ani::Scoring;

int pair_score(char a, char b, const Scoring& scoring) {
    return a == 'N' || b == 'N' ? 0 : a == b ? scoring.match : -scoring.mismatch;
}

// The best score of the first i bases of A against the first j of B, for each i and j within the band.
std::vector<std::vector<int>> gotoh_table(const std::string& a, const std::string& b, const Scoring& scoring,
                                          Offset lanes) {
    constexpr int impossible = -100'000;
    std::vector best(a.size() + 1, std::vector(b.size() + 1, impossible));
    auto down = best;
    auto right = best;
    best[0][0] = 0;
    for (Offset i = 0; i <= std::ssize(a); ++i) {
        for (Offset j = std::max<Offset>(i - lanes, 0); j <= std::min(std::ssize(b), i + lanes - 1); ++j) {
            if (i > 0)
                down[i][j] = std::max(down[i - 1][j], best[i - 1][j] - scoring.gap_opening) - scoring.gap_extension;
            if (j > 0)
                right[i][j] = std::max(right[i][j - 1], best[i][j - 1] - scoring.gap_opening) - scoring.gap_extension;
            if (i > 0 && j > 0) best[i][j] = best[i - 1][j - 1] + pair_score(a[i - 1], b[j - 1], scoring);
            best[i][j] = std::max({best[i][j], down[i][j], right[i][j]});
        }
    }
    return best;
}

int score_of_path(const std::vector<engine::ani::Segment>& last_first, const std::string& a, const std::string& b,
                  const Scoring& scoring) {
    int score = 0;
    Offset i = 0;
    Offset j = 0;
    for (auto segment = last_first.rbegin(); segment != last_first.rend(); ++segment) {
        for (const Offset gap : {segment->a - i, segment->b - j}) {
            BOOST_REQUIRE_GE(gap, 0);
            if (gap > 0) score -= scoring.gap_opening + static_cast<int>(gap) * scoring.gap_extension;
        }
        for (i = segment->a, j = segment->b; i < segment->a_end(); ++i, ++j) score += pair_score(a[i], b[j], scoring);
    }
    return score;
}

// A genome may store its record on either strand.
engine::ani::Range as_given(const Genome& genome) {
    const engine::ani::Range plus{0, genome.size()};
    return genome.in_input(plus).strand > 0 ? plus : genome.mirrored(plus);
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_band_finds_an_optimal_affine_alignment) {
    std::size_t with_gaps = 0;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        oracle::Dice dice(seed);
        const Scoring scoring =
            dice.one_in(2) ? engine::ani::tuning::like_blastn.scoring : engine::ani::tuning::like_mummer.scoring;
        const bool wide = scoring.mismatch == 3 || dice.one_in(2);
        const std::string a = dice.text("ACGT", 700);
        std::string b = oracle::evolve(dice, a, dice.between(100, 280), 10).bases;
        b.insert(dice.below(5), dice.text("ACGT", dice.below(20)));
        if (dice.one_in(3)) b.replace(dice.below(60), 3, "NNN");
        const auto table = gotoh_table(a, b, scoring, wide ? Band::wide_lanes : Band::narrow_lanes);
        const Genome first(engine::Sequence::from_text(Alphabet::dna, a));
        const Genome second(engine::Sequence::from_text(Alphabet::dna, b));

        std::optional<Band::Cell> usual;
        for (const std::string& simd : engine::available_simd()) {
            BOOST_TEST_INFO_SCOPE("seed " << seed << ", " << simd);
            engine::select_simd(simd);
            engine::ani::PairReader pair(first, second);
            const auto band = std::make_unique<Band>();
            const auto [i, j] = band->fill(pair, as_given(first), as_given(second), scoring, {wide, 100, 4}).best;
            std::vector<engine::ani::Segment> path;
            band->trace({i, j}, path);
            BOOST_CHECK_EQUAL(score_of_path(path, a, b, scoring), table[i][j]);
            // No cell that the band passed before is better.
            int highest = 0;
            for (Offset row = 0; row <= std::min(i + j, std::ssize(a)); ++row) {
                const auto end = table[row].begin() + std::min(i + j - row, std::ssize(b)) + 1;
                highest = std::max(highest, *std::max_element(table[row].begin(), end));
            }
            BOOST_CHECK_EQUAL(table[i][j], highest);
            BOOST_CHECK(!usual || (usual->i == i && usual->j == j));
            if (!usual && path.size() > 1) ++with_gaps;
            usual = {i, j};
        }
    }
    engine::select_simd("auto");
    BOOST_CHECK_GE(with_gaps, 100);
}
