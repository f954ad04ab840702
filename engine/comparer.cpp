#include "engine/comparer.hpp"

#include "engine/ani/ani.hpp"
#include "engine/tile.hpp"

namespace lcsk::engine {

Comparer::Comparer(const Options& options, std::uint64_t typical_length, double min_similarity)
    : settings_(options, typical_length, min_similarity) {}

std::shared_ptr<const Prepared> Comparer::prepare(std::shared_ptr<const Sequence> sequence, const Stop& stop) const {
    auto prepared = std::make_shared<Prepared>();
    prepared->self_score = sequence->self_score(options().k, options().measure);
    if (settings_.uses_index() && prepared->self_score > 0) prepared->index.emplace(settings_.scheme, *sequence, stop);
    if (settings_.measures_ani()) prepared->digest = sequence->digest();
    prepared->sequence = std::move(sequence);
    return prepared;
}

std::unique_ptr<Tile> Comparer::make_tile(std::vector<std::shared_ptr<const Prepared>> sequences,
                                          std::vector<TilePair> pairs, std::uint64_t memory_bytes,
                                          const Stop& stop) const {
    return std::make_unique<PairTile>(settings_, std::move(sequences), std::move(pairs), memory_bytes, stop);
}

std::uint64_t Comparer::prepared_bytes(std::uint64_t length) const {
    return sizeof(Prepared) + length + (settings_.uses_index() ? SeedIndex::bytes(settings_.scheme, length) : 0);
}

// Any pair may prove too repetitive for the join, so match lists must always fit.
std::uint64_t Comparer::pair_bytes(std::uint64_t length_a, std::uint64_t length_b) const {
    return std::min(length_a, length_b) < options().k ? 0 : by_lists_bytes(settings_, length_a, length_b);
}

double Comparer::prepare_cost(std::uint64_t length) const {
    return settings_.uses_index() ? 5e-6 + 10e-9 * length : 0;
}

// For a pair in a tile, midway between related and unrelated.
double Comparer::pair_cost(std::uint64_t length_a, std::uint64_t length_b) const {
    if (std::min(length_a, length_b) < options().k) return 1e-7;
    const double aligning = settings_.measures_ani() ? ani::cost(settings_, length_a, length_b) : 0;
    if (!settings_.joins(length_a, length_b)) {
        return settings_.measures_ani() ? aligning : by_lists_cost(settings_, length_a, length_b);
    }
    const double runs = settings_.strand_count() * settings_.chance_matches(length_a, length_b);
    return aligning + 2e-6 + 0.3e-9 * (length_a + length_b) + 2e-9 * std::min(length_a, length_b) + 200e-9 * runs;
}

}  // namespace lcsk::engine
