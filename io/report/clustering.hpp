// Average-linkage clustering (UPGMA), which orders the heat map.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace lcsk::io {

struct Tree {
    // Nodes are numbered with the leaves first, by their place in `order`, and then the joins.
    struct Join {
        std::size_t first;  // Its leaves come right before those of `second`.
        std::size_t second;
        double height;  // The mean distance between the two sides.
    };

    std::vector<std::size_t> order;  // The items from the first leaf to the last.
    std::vector<Join> joins;         // Children come before their parents.
};

// `distance` is symmetric and never NaN, and is called from several threads. Takes O(count^2) time and memory.
Tree cluster(std::size_t count, const std::function<double(std::size_t, std::size_t)>& distance);

}  // namespace lcsk::io
