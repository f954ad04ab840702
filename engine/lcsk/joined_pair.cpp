#include "engine/lcsk/joined_pair.hpp"

#include "engine/core/k_strings.hpp"
#include "engine/sweep/run_chain.hpp"

namespace lcsk::engine {
namespace {

// With fewer runs the grid's squares are too large for its bound to drop any.
constexpr std::size_t least_runs_for_grid = 2048;

constexpr double seconds_per_run = 80e-9;

struct HitCounts {
    std::uint64_t unmeasured = 0;
    std::uint64_t on_fuller_strand = 0;
};

// One strand is chained at a time. At worst all its runs are kept, copied to be sorted, and given a back-link.
std::uint64_t working_bytes(const LcskSettings& settings, std::uint64_t shorter, HitCounts hits) {
    const bool chains = settings.options.chains;
    const std::uint64_t grids = hits.on_fuller_strand < least_runs_for_grid
                                    ? 0
                                    : settings.strand_count() * RunGrid::bytes(hits.on_fuller_strand);
    return (chains ? 12 : 4) * (shorter / settings.symbols_per_point()) + grids + sizeof(Match) * hits.unmeasured +
           (chains ? 4 : 2) * sizeof(Match) * hits.on_fuller_strand;
}

// Estimates how many rows lie in at least one run, from rows that are evenly spaced.
std::uint64_t covered_rows(const StrandRuns& runs, std::size_t rows) {
    const unsigned spacing_bits = std::max<unsigned>(std::bit_width(rows), 15) - 13;
    Buffer<Word> covered((rows >> spacing_bits) / 64 + 1, 0);
    runs.for_each([&](Match run) {
        const std::size_t begin = run.row >> spacing_bits;
        const std::size_t end = (run.row + run.length) >> spacing_bits;
        if (end > begin) set_bits(covered.data(), begin, end);
    });
    std::uint64_t count = 0;
    for (const Word word : covered) count += std::popcount(word);
    return count << spacing_bits;
}

class JoinedPair {
public:
    JoinedPair(const IndexedPair& pair, JoinedPairScratch& scratch)
        : pair_(pair), settings_(pair.settings), scratch_(scratch), per_point_(settings_.symbols_per_point()) {
        for (const std::size_t strand : {0, 1})
            most_symbols_[strand] = run_symbols_[strand] = scratch.runs[strand].symbols();
        // Where the runs alone do not show which strand is likelier, the grids may.
        if (std::ranges::max(run_symbols_) > 4 * std::ranges::min(run_symbols_)) return;
        for (const std::size_t strand : {0, 1}) try_grid(strand, pair.min_score);
    }

    std::optional<Outcome> compare() {
        std::optional<Outcome> outcome =
            better_strand(pair_, most_symbols_[1] > most_symbols_[0] ? 1 : 0,
                          [this](std::size_t strand, std::int64_t min_score) { return solve(strand, min_score); });
        if (outcome && outcome->values.score >= pair_.min_score) {
            outcome->has_notice = looks_rearranged(outcome->values.score);
        }
        return outcome;
    }

private:
    bool may_reach(std::size_t strand, std::int64_t score) const { return most_symbols_[strand] >= score * per_point_; }

    void try_grid(std::size_t strand, std::int64_t min_score) {
        const StrandRuns& runs = scratch_.runs[strand];
        if (has_grid_[strand] || runs.size() < least_runs_for_grid || !may_reach(strand, min_score)) return;
        scratch_.grids[strand].build(runs, pair_.a.size(), pair_.b.size(), per_point_);
        most_symbols_[strand] = scratch_.grids[strand].most_symbols();
        has_grid_[strand] = true;
    }

    // The runs on the grid's heaviest path give a score near the best, and only runs that may match it are chained.
    std::optional<StrandSolution> solve(std::size_t strand, std::int64_t min_score) {
        try_grid(strand, min_score);
        if (!may_reach(strand, min_score)) return StrandSolution{{}, Algorithm::sweep};
        const StrandRuns& runs = scratch_.runs[strand];
        Buffer<Match>& kept = scratch_.kept;
        if (has_grid_[strand]) {
            RunGrid& grid = scratch_.grids[strand];
            grid.keep_runs(runs, grid.most_symbols(), kept);
            if (kept.size() < runs.size() / 3) {
                const std::optional<Solution> on_path = chain(kept, 0, false);
                if (!on_path) return std::nullopt;
                min_score = std::max(min_score, on_path->score);
            }
            grid.keep_runs(runs, min_score * per_point_, kept);
        } else {
            runs.copy_all(kept);
        }
        std::optional<Solution> solution = chain(kept, min_score, settings_.options.chains);
        if (!solution) return std::nullopt;
        return StrandSolution{std::move(*solution), Algorithm::sweep};
    }

    std::optional<Solution> chain(Buffer<Match>& runs, std::int64_t min_score, bool want_chain) {
        const std::size_t rows = pair_.a.size();
        const std::size_t columns = pair_.b.size();
        sort_runs(runs, rows, scratch_.spare);
        const std::uint64_t most_steps = 16 * (rows + columns) + 64 * runs.size();
        const RunProblem problem{runs,    settings_.options.k, want_chain, pair_.stop, min_score, rows,
                                 columns, most_steps};
        return settings_.options.measure == Measure::lcsk_plus ? chain_runs_plus(problem) : chain_runs(problem);
    }

    // Matches by chance say nothing of rearrangement, and they are many where k is short for the lengths.
    bool looks_rearranged(std::int64_t score) const {
        const std::size_t rows = pair_.a.size();
        const std::uint64_t shorter = std::min(rows, pair_.b.size());
        const double chance_rows = settings_.chance_matches(rows, pair_.b.size()) * settings_.options.k;
        if (settings_.options.alphabet != Alphabet::dna || shorter < 1000 || chance_rows > shorter / 10.0) return false;
        const auto is_much = [&](std::uint64_t shared) {
            return 2 * shared > shorter && 2 * score * per_point_ < std::min(shared, shorter);
        };
        return is_much(run_symbols_[0] + run_symbols_[1]) &&
               is_much(covered_rows(scratch_.runs[0], rows) + covered_rows(scratch_.runs[1], rows));
    }

    const IndexedPair& pair_;
    const LcskSettings& settings_;
    JoinedPairScratch& scratch_;
    std::uint64_t per_point_;
    // For each strand, the symbols in all its runs, and a bound on those in any chain.
    std::array<std::uint64_t, 2> run_symbols_{};
    std::array<std::uint64_t, 2> most_symbols_{};
    std::array<bool, 2> has_grid_{};
};

}  // namespace

std::optional<Outcome> compare_joined_pair(const IndexedPair& pair, const SeedJoin& join, std::size_t number,
                                           JoinedPairScratch& scratch) {
    if (join.overflowed(number)) return std::nullopt;
    for (const std::size_t strand : {0, 1})
        scratch.runs[strand].find(join, number, strand, pair.settings.options.k, pair.stop);
    return JoinedPair(pair, scratch).compare();
}

std::uint64_t joined_pair_bytes(const IndexedPair& pair, const SeedJoin& join, std::size_t number) {
    if (join.overflowed(number)) return 0;
    HitCounts hits;
    for (const std::size_t strand : {0, 1}) {
        const std::uint64_t unmeasured = join.hit_count(number, strand, HitKind::unmeasured);
        hits.unmeasured += unmeasured;
        hits.on_fuller_strand =
            std::max(hits.on_fuller_strand, unmeasured + join.hit_count(number, strand, HitKind::of_length_k));
    }
    return working_bytes(pair.settings, std::min(pair.a.size(), pair.b.size()), hits);
}

// The bias of real genomes makes half as many runs again as random ones have matches where k is short, and many times
// more where it is 16, which `related` covers. A third of those that arise by chance are longer than k.
std::uint64_t usual_joined_pair_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const auto chance = static_cast<std::uint64_t>(1.5 * settings.chance_matches(length_a, length_b));
    const std::uint64_t related = shorter / 10 + 4 * HitStore::block_size;
    const std::uint64_t by_chance = settings.strand_count() * chance;
    const HitCounts hits{related + by_chance / (settings.scheme.has_exact_keys() ? 3 : 1), related + chance};
    return sizeof(Hit) * (related + by_chance) + working_bytes(settings, shorter, hits);
}

double joined_pair_cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const double runs = settings.strand_count() * settings.chance_matches(length_a, length_b);
    return 1.5e-6 + 0.1e-9 * (length_a + length_b) + 0.8e-9 * std::min(length_a, length_b) + seconds_per_run * runs;
}

std::uint64_t most_hits(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b,
                        std::uint64_t memory_bytes, double other_seconds) {
    const std::uint64_t total = length_a + length_b;
    // Hits that come from repeats are dear, and a join that overflows is wasted, so they get about half the time of
    // making the match lists. Those that arise by chance are cheap, and biased genomes have many times the expected.
    const double by_chance = 20 * settings.chance_matches(length_a, length_b);
    const double worthwhile = settings.strand_count() * (0.25 * total + by_chance) + 64;
    const auto quicker = static_cast<std::uint64_t>(std::min(worthwhile, other_seconds / seconds_per_run));
    // A pair whose hits took more would have no room to be chained.
    return std::min(quicker, memory_bytes / 2 / sizeof(Hit));
}

}  // namespace lcsk::engine
