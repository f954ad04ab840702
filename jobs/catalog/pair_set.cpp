#include "jobs/catalog/pair_set.hpp"

namespace lcsk::jobs {
namespace {

// Counts the pairs of `count` rows whose first row is below `row`.
std::uint64_t pairs_before(std::uint64_t row, std::uint64_t count) {
    return row * (2 * count - row - 1) / 2;
}

}  // namespace

std::uint64_t PairSet::size() const {
    if (shape == Shape::listed) return listed.size();
    if (shape == Shape::cross) return queries.size() * references.size();
    return pairs_before(queries.size(), queries.size());
}

SequencePair PairSet::operator[](std::uint64_t index) const {
    if (shape == Shape::listed) return listed[index];
    if (shape == Shape::cross) return {queries[index / references.size()], references[index % references.size()]};
    std::uint64_t first = 0;
    for (std::uint64_t beyond = queries.size(); beyond - first > 1;) {
        const std::uint64_t middle = (first + beyond) / 2;
        (pairs_before(middle, queries.size()) <= index ? first : beyond) = middle;
    }
    return {queries[first], queries[first + 1 + index - pairs_before(first, queries.size())]};
}

}  // namespace lcsk::jobs
