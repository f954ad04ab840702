// The pairs that a job compares, in the job's order. Only an explicit list is ever held pair by pair.
#pragma once

#include <cstdint>
#include <vector>

namespace lcsk::jobs {

// Two sequences, by their index in the collection.
struct SequencePair {
    std::uint32_t a = 0;
    std::uint32_t b = 0;

    bool operator==(const SequencePair&) const = default;
};

struct PairSet {
    enum class Shape {
        all_against_all,  // (0,1), (0,2), ... (1,2), ... of `queries`, which are all the sequences.
        cross,            // Each of `queries` in turn meets all `references`. A sequence may be in both.
        listed,           // `listed` may hold a pair twice, both ways round, or a sequence with itself.
    };

    Shape shape = Shape::all_against_all;
    std::vector<std::uint32_t> queries;  // Always 0, 1, 2 and so on.
    std::vector<std::uint32_t> references;
    std::vector<SequencePair> listed;

    std::uint64_t size() const {
        if (shape == Shape::listed) return listed.size();
        return shape == Shape::cross ? queries.size() * references.size() : pairs_before(queries.size());
    }

    SequencePair operator[](std::uint64_t index) const {
        if (shape == Shape::listed) return listed[index];
        if (shape == Shape::cross) return {queries[index / references.size()], references[index % references.size()]};
        std::uint64_t first = 0;
        for (std::uint64_t beyond = queries.size(); beyond - first > 1;) {
            const std::uint64_t middle = (first + beyond) / 2;
            (pairs_before(middle) <= index ? first : beyond) = middle;
        }
        return {queries[first], queries[first + 1 + index - pairs_before(first)]};
    }

    // In all against all, the pairs whose first sequence is below `first`.
    std::uint64_t pairs_before(std::uint64_t first) const { return first * (2 * queries.size() - first - 1) / 2; }
};

}  // namespace lcsk::jobs
