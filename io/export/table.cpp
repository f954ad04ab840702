#include "io/export/table.hpp"

#include <cmath>

#include "io/export/names.hpp"

namespace lcsk::io {

int distance_decimals(double distance) {
    return distance >= 1e-4 || !(distance > 0) ? 6 : 2 - static_cast<int>(std::floor(std::log10(distance)));
}

void put_cell(TextOutput& output, const TableColumn& column, double cell) {
    if (std::isnan(cell)) return output.put("NA");
    if (column.has_texts()) return output.put(column.texts.at(static_cast<std::size_t>(cell)));
    if (column.type == CellType::count) return output.put_integer(static_cast<std::int64_t>(cell));
    if (column.type == CellType::distance) return output.put_fixed(cell, distance_decimals(cell));
    output.put_fixed(cell, column.type == CellType::percent ? 4 : column.type == CellType::seconds ? 9 : 6);
}

void write_table(const Table& table, bool as_csv, const std::filesystem::path& path) {
    const auto spell = as_csv ? csv_name : tsv_name;
    std::vector<TableColumn> columns = table.columns;
    for (TableColumn& column : columns) {
        // A heading may be a user's too.
        if (!is_plain_heading(column.name)) column.name = spell(column.name);
        if (column.type != CellType::text) continue;
        for (std::string& text : column.texts) text = spell(text);
    }
    const char separator = as_csv ? ',' : '\t';
    write_text(path, [&](TextOutput& output) {
        const auto put_row = [&](const auto& put) {
            for (std::size_t index = 0; index < columns.size(); ++index) {
                put(index);
                output.put(index + 1 == columns.size() ? '\n' : separator);
            }
        };
        put_row([&](std::size_t index) { output.put(columns[index].name); });
        table.for_each_row([&](std::span<const double> cells) {
            put_row([&](std::size_t index) { put_cell(output, columns[index], cells[index]); });
        });
    });
}

}  // namespace lcsk::io
