// Says which pairs a job compares, in the job's order. Only an explicit list is ever held pair by pair.
#pragma once

#include <cstdint>
#include <vector>

namespace lcsk::jobs {

// Both are rows of the catalog.
struct SequencePair {
    std::uint32_t a = 0;
    std::uint32_t b = 0;

    bool operator==(const SequencePair&) const = default;
};

struct PairSet {
    enum class Shape {
        all_against_all,  // The pairs are (0,1), (0,2), ... (1,2), ... of `queries`, which are all the rows.
        cross,            // Each of `queries` in turn meets all `references`. A row may be in both.
        listed,           // `listed` may hold a pair twice, both ways round, or a row with itself.
    };

    Shape shape = Shape::all_against_all;
    std::vector<std::uint32_t> queries;     // `sequences` gave these rows, which are always 0, 1, 2 and so on.
    std::vector<std::uint32_t> references;  // `references` gave these rows, in this order.
    std::vector<SequencePair> listed;

    std::uint64_t size() const;
    SequencePair operator[](std::uint64_t index) const;
};

}  // namespace lcsk::jobs
