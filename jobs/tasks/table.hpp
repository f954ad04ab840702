// The answer to a task, as typed columns. Rows are made as they are read, since `ani` may have millions.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "io/export/columns.hpp"

namespace lcsk::io {

struct ExportColumn : PairColumn {
    enum class Kind : std::uint8_t { name, count, strand, status, algorithm, fraction, percent, seconds, distance };
    Kind kind;
};

ExportColumn find_column(std::string_view name, Measure measure);

}  // namespace lcsk::io

namespace lcsk::jobs {

struct TableColumn {
    enum class Type : std::uint8_t { text, count, number };

    std::string name;
    Type type = Type::number;
    std::vector<std::string> texts = {};                          // A cell of text is an index of these.
    io::ExportColumn::Kind kind = io::ExportColumn::Kind::count;  // It says how a number is printed.
};

struct Table {
    // A row has a cell for each column. A cell of any type is NaN where it is missing.
    using RowVisitor = std::function<void(std::span<const double> cells)>;

    std::vector<TableColumn> columns;
    std::function<void(const RowVisitor&)> for_each_row;  // It may be called again.
};

// Write the table with a header, as `export` writes its own.
void write_tsv(const Table& table, io::TextOutput& output);
void write_csv(const Table& table, io::TextOutput& output);

}  // namespace lcsk::jobs
