// The user's table of metadata, which gives a report its display names and colour bars.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/input/table_file.hpp"
#include "io/results/model.hpp"

namespace lcsk::io {

struct Labels {
    struct Column {
        std::string heading;
        std::vector<std::string> cells;  // One for each sequence; empty where the table has none.
    };

    std::vector<std::string> display_names;  // Empty, or filled like a column's cells.
    std::vector<Column> columns;
    std::vector<std::string> warnings;
};

// Finds the column that names the sequences. Throws InputError if there is none, or if two rows disagree.
Labels read_labels(const TableFile& file, std::span<const SequenceRow> sequences);

// A number only chooses a colour. What a figure prints is always the cell's own text.
std::optional<double> number_in_cell(std::string_view cell);

}  // namespace lcsk::io
