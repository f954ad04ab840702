// Orders and turns the records of drafts, so that a dot plot shows how two genomes differ and not how they were filed.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

struct PlottedAxis {
    std::vector<std::int64_t> borders;  // Where each record starts along the axis, in ascending order.
    bool is_rearranged = false;
};

struct PlottedPair {
    PlottedAxis a;
    PlottedAxis b;
    std::vector<Block> blocks;  // In the coordinates of the axes, and in the order of the first.
};

PlottedAxis axis_as_filed(std::span<const RecordRow> records);

// The genome with fewer records stays as it is, and the other's records follow it. Where both are drafts, each
// scaffolds the other. Records that align to nothing go last.
PlottedPair order_contigs(std::span<const RecordRow> records_a, std::span<const RecordRow> records_b,
                          std::span<const Block> blocks);

}  // namespace lcsk::io
