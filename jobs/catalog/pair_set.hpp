// Which pairs a job compares, in the job's order. Only an explicit list is ever held pair by pair.
#pragma once

#include <cstdint>
#include <vector>

namespace lcsk::jobs {

// Two rows of the catalog.
struct RowPair {
    std::uint32_t a = 0;
    std::uint32_t b = 0;

    bool operator==(const RowPair&) const = default;
};

struct PairSet {
    enum class Shape {
        all_against_all,  // (0,1), (0,2), ... (1,2), ... of `queries`, which are all the rows
        cross,            // each of `queries` in turn against all `references`; a row may be in both
        listed,           // `listed`, which may hold a pair twice, both ways round, or a row with itself
    };

    Shape shape = Shape::all_against_all;
    std::vector<std::uint32_t> queries;     // the rows that `sequences` gave: always 0, 1, 2, ...
    std::vector<std::uint32_t> references;  // the rows that `references` gave, in its order
    std::vector<RowPair> listed;

    std::uint64_t size() const;
    RowPair operator[](std::uint64_t index) const;
};

}  // namespace lcsk::jobs
