#include "engine/lcsk/by_runs.hpp"

#include "engine/core/coded_lists.hpp"
#include "engine/sweep/run_chain.hpp"
#include "engine/sweep/runs.hpp"

namespace lcsk::engine {
namespace {

// At its worst a hit is held as a start and a run, or as a run and a back-link in a vector that has just grown.
std::uint64_t bytes_per_hit(const LcskSettings& settings) {
    return settings.options.chains ? 64 : 32;
}

// Matches by chance say nothing of rearrangement, and they are many where k is short for the lengths.
bool looks_rearranged(const IndexedPair& pair, std::uint64_t shared_rows, std::int64_t score) {
    const LcskSettings& settings = pair.settings;
    const std::uint64_t shorter = std::min(pair.a.size(), pair.b.size());
    const double chance_rows = settings.chance_matches(pair.a.size(), pair.b.size()) * settings.options.k;
    if (settings.options.alphabet != Alphabet::dna || shorter < 1000 || chance_rows > shorter / 10.0) return false;
    const std::uint64_t shared = std::min(shared_rows, shorter);
    return 2 * shared > shorter && 2 * static_cast<std::uint64_t>(score * settings.symbols_per_point()) < shared;
}

}  // namespace

std::optional<Outcome> compare_by_runs(const IndexedPair& pair, PairHits& hits) {
    const LcskSettings& settings = pair.settings;
    const std::size_t k = settings.options.k;
    const PairRuns runs =
        find_runs(settings.scheme, *pair.a.index, *pair.b.index, settings.run_length, hits, pair.stop);
    const std::array<std::uint64_t, 2> covered{covered_rows(runs[0]), covered_rows(runs[1])};

    const auto solve = [&](std::size_t strand, std::int64_t min_score) -> std::optional<StrandSolution> {
        if (static_cast<std::int64_t>(covered[strand]) < min_score * settings.symbols_per_point()) {
            return StrandSolution{{}, Algorithm::sweep};
        }
        const std::uint64_t most_steps = 16 * (pair.a.size() + pair.b.size()) + 64 * runs[strand].size();
        const RunProblem problem{runs[strand],  k,         settings.options.chains, pair.stop, min_score, pair.a.size(),
                                 pair.b.size(), most_steps};
        std::optional<Solution> solution =
            settings.options.measure == Measure::lcsk_plus ? chain_runs_plus(problem) : chain_runs(problem);
        if (!solution) return std::nullopt;
        return StrandSolution{std::move(*solution), Algorithm::sweep};
    };
    std::optional<Outcome> outcome = better_strand(pair, covered[1] > covered[0] ? 1 : 0, solve);
    if (outcome && outcome->values.score >= pair.min_score) {
        outcome->looks_rearranged = looks_rearranged(pair, covered[0] + covered[1], outcome->values.score);
    }
    return outcome;
}

std::uint64_t by_runs_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b,
                            std::uint64_t hit_count) {
    const std::uint64_t scores = std::min(length_a, length_b) / settings.symbols_per_point();
    return (settings.options.chains ? 12 : 4) * scores + bytes_per_hit(settings) * hit_count;
}

std::uint64_t most_hits(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b,
                        std::uint64_t memory_bytes) {
    // A join that overflows is wasted, so it may take about a tenth of the time that filling the table would.
    constexpr std::uint64_t cells_per_hit = 36'000;
    const std::uint64_t total = length_a + length_b;
    // Making a strand's match lists costs about this many hits: more where it takes a suffix array.
    const bool coded = k_strings_fit_codes(settings.options.alphabet, settings.options.k);
    const std::uint64_t listing = settings.strand_count() * (coded ? total / 3 * 2 : 2 * total);
    const std::uint64_t worthwhile = std::clamp(length_a * length_b / cells_per_hit, listing, 12 * total) + 64;
    const std::uint64_t fixed = by_runs_bytes(settings, length_a, length_b, 0);
    const std::uint64_t spare = memory_bytes - std::min(memory_bytes, fixed);
    return std::min(worthwhile, spare / (by_runs_bytes(settings, length_a, length_b, 1) - fixed));
}

}  // namespace lcsk::engine
