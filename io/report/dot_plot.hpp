// One pair's blocks as the lines of a dot plot.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

struct PlottedSequence {
    std::span<const RecordRow> records;
    std::int64_t length;
};

// The last fields of a pair in page/data.js. `may_reorder` lets the records of drafts be ordered and turned.
std::string dot_plot_json(PlottedSequence a, PlottedSequence b, std::vector<Block> blocks, bool may_reorder,
                          std::size_t max_lines);

}  // namespace lcsk::io
