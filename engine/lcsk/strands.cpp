#include "engine/lcsk/strands.hpp"

#include <algorithm>

namespace lcsk::engine {
namespace {

// Joins neighbours on a diagonal, except across a record border, and gives B's forward coordinates.
std::vector<Run> as_runs(const IndexedPair& pair, const std::vector<Match>& chain, int strand) {
    const auto starts_record = [](const IndexedSequence& prepared, std::int64_t position) {
        const std::span<const Position> starts = prepared.record_starts();
        return std::binary_search(starts.begin(), starts.end(), position);
    };
    const auto columns = static_cast<std::int64_t>(pair.b.size());
    std::vector<Run> runs;
    const Match* previous = nullptr;
    for (const Match& match : chain) {
        const bool continues = previous != nullptr && previous->row + previous->length == match.row &&
                               previous->column + previous->length == match.column &&
                               !starts_record(pair.a, match.row) &&
                               !starts_record(pair.b, strand > 0 ? match.column : columns - match.column);
        if (!continues) runs.push_back({match.row, match.column, 0, strand});
        runs.back().length += match.length;
        if (strand < 0) runs.back().b_start = columns - match.column - match.length;
        previous = &match;
    }
    return runs;
}

}  // namespace

std::optional<Outcome> better_strand(const IndexedPair& pair, std::size_t likelier, const StrandSolver& solve) {
    std::optional<StrandSolution> best = solve(likelier, pair.min_score);
    if (!best) return std::nullopt;
    std::size_t winner = likelier;
    if (pair.settings.strand_count() == 2) {
        const std::size_t other = 1 - likelier;
        // Plus wins a tie.
        const std::int64_t to_win = std::max(pair.min_score, best->solution.score + static_cast<std::int64_t>(other));
        std::optional<StrandSolution> rival = solve(other, to_win);
        if (!rival) return std::nullopt;
        if (rival->solution.score >= to_win) {
            best = std::move(rival);
            winner = other;
        }
    }
    Outcome outcome;
    outcome.values.score = best->solution.score;
    outcome.values.strand = winner == 0 ? 1 : -1;
    outcome.values.algorithm = best->algorithm;
    outcome.chain = as_runs(pair, best->solution.chain, outcome.values.strand);
    return outcome;
}

}  // namespace lcsk::engine
