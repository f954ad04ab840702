#include "io/report/neighbours.hpp"

#include <algorithm>

#include "io/export/matrix.hpp"

namespace lcsk::io {

NearestNeighbours::NearestNeighbours(const Overview& overview)
    : overview_(overview),
      sequences_(sequences_down(overview)),
      listed_(overview.sequences.size()),
      nearest_(overview.sequences.size()) {
    sequences_.resize(std::min(sequences_.size(), max_sequences));
    for (const std::int64_t sequence : sequences_) listed_[sequence] = true;
}

void NearestNeighbours::add(const PairRow& row) {
    const double value = main_value(row, overview_.header.definition());
    if (row.a == row.b || !(value > 0)) return;
    offer(row.a, {row.b, value});
    if (overview_.header.pairing != Pairing::against_references) offer(row.b, {row.a, value});
}

bool NearestNeighbours::has(const PairRow& row) const {
    const auto names = [&](std::int64_t sequence, std::int64_t other) {
        return std::ranges::count(nearest_[sequence], other, &Neighbour::sequence) > 0;
    };
    return names(row.a, row.b) || names(row.b, row.a);
}

void NearestNeighbours::offer(std::int64_t sequence, Neighbour neighbour) {
    std::vector<Neighbour>& nearest = nearest_[sequence];
    if (!listed_[sequence] || (nearest.size() == each && neighbour.value <= nearest.back().value)) return;
    // A list may name a pair twice.
    if (std::ranges::count(nearest, neighbour.sequence, &Neighbour::sequence) > 0) return;
    if (nearest.size() == each) nearest.pop_back();
    nearest.insert(std::ranges::upper_bound(nearest, neighbour.value, std::greater(), &Neighbour::value), neighbour);
}

}  // namespace lcsk::io
