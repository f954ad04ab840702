#include "engine/lcsk/settings.hpp"

#include <cmath>

#include "engine/core/names.hpp"
#include "engine/core/sequence.hpp"

namespace lcsk::engine {
namespace {

// A run costs about as much as ten matches of the row sweep, whose match lists cost two or three for each symbol.
constexpr double most_chance_matches_per_symbol = 0.3;

}  // namespace

// Two amino acids, or two letters of a text, are equal about once in 16 times.
LcskSettings::LcskSettings(const Options& given, std::uint64_t typical, double least_similarity)
    : options(given),
      typical_length(typical),
      scheme(options.alphabet, options.k, options.strand == Strand::both, typical_length),
      min_similarity(least_similarity),
      chance_(std::pow(options.alphabet == Alphabet::dna ? 0.25 : 0.0625, static_cast<double>(options.k))) {}

bool LcskSettings::follows_paper() const {
    const Algorithm algorithm = options.algorithm;
    return algorithm != Algorithm::automatic && algorithm != Algorithm::sweep && algorithm != Algorithm::bit_parallel;
}

double LcskSettings::chance_matches(std::uint64_t length_a, std::uint64_t length_b) const {
    return chance_ * static_cast<double>(length_a) * static_cast<double>(length_b);
}

bool LcskSettings::joins(std::uint64_t length_a, std::uint64_t length_b) const {
    if (options.algorithm != Algorithm::automatic && options.algorithm != Algorithm::sweep) return false;
    length_a = std::max<std::uint64_t>(length_a, 64);
    length_b = std::max<std::uint64_t>(length_b, 64);
    return chance_matches(length_a, length_b) <= most_chance_matches_per_symbol * (length_a + length_b);
}

// Rounding could put the formula's answer one off, so it is only where the search starts.
std::int64_t LcskSettings::min_score(std::int64_t self_score_a, std::int64_t self_score_b) const {
    if (min_similarity <= 0) return 0;
    if (self_score_a + self_score_b == 0) return 1;
    auto score = std::max<std::int64_t>(std::llround(min_similarity * (self_score_a + self_score_b) / 2) - 2, 0);
    while (similarity(score, self_score_a, self_score_b) < min_similarity) ++score;
    return score;
}

}  // namespace lcsk::engine
