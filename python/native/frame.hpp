// A whole table in memory, column by column, as a DataFrame is made from it.
#pragma once

#include <string>
#include <vector>

#include "engine/core/stop.hpp"
#include "io/results/source.hpp"
#include "jobs/tasks/table.hpp"

namespace lcsk::python {

struct Frame {
    std::vector<jobs::TableColumn> columns;
    std::vector<std::vector<double>> cells;  // It has a list for each column, with the cells of a jobs::Table.
};

Frame frame_of(const jobs::Table& table, const engine::Stop& stop);

Frame frame_of(const io::Table& table, const engine::Stop& stop);

// Gives the table that `export` prints. Empty `columns` stand for the default ones.
Frame frame_of(io::ResultsSource& results, const std::vector<std::string>& columns, const engine::Stop& stop);

}  // namespace lcsk::python
