#include "jobs/tasks/table.hpp"

#include <cmath>

#include "io/export/table.hpp"

lcsk::io::ExportColumn lcsk::io::find_column(std::string_view name, Measure measure) {
    using Kind = ExportColumn::Kind;
    const PairColumn column = pair_column(name, measure);
    if (column.type == CellType::word)
        return {column, name == "strand" ? Kind::strand : name == "status" ? Kind::status : Kind::algorithm};
    return {column,
            column.type == CellType::count ? Kind::count : static_cast<Kind>(static_cast<int>(column.type) + 2)};
}

namespace lcsk::jobs {
namespace {

void write_cells(const Table& table, char separator, std::string (*spell)(std::string_view), io::TextOutput& output) {
    const std::size_t width = table.columns.size();
    const auto end_cell = [&](std::size_t index) { output.put(index + 1 == width ? '\n' : separator); };
    std::vector<std::vector<std::string>> spelled(width);
    for (std::size_t index = 0; index < width; ++index) {
        const TableColumn& column = table.columns[index];
        // Only the user's own text needs guarding. A strand of "-" is no formula.
        const bool is_users = column.kind == io::ExportColumn::Kind::name;
        for (const std::string& text : column.texts) spelled[index].push_back(is_users ? spell(text) : text);
        output.put(column.name);
        end_cell(index);
    }
    table.for_each_row([&](std::span<const double> cells) {
        for (std::size_t index = 0; index < width; ++index) {
            if (table.columns[index].type == TableColumn::Type::text && !std::isnan(cells[index])) {
                output.put(spelled[index][static_cast<std::size_t>(cells[index])]);
            } else {
                const int type = std::max(static_cast<int>(table.columns[index].kind) - 2, 2);
                io::put_cell(output, {"", static_cast<io::CellType>(type)}, cells[index]);
            }
            end_cell(index);
        }
    });
}

}  // namespace

void write_tsv(const Table& table, io::TextOutput& output) {
    write_cells(table, '\t', io::tsv_name, output);
}

void write_csv(const Table& table, io::TextOutput& output) {
    write_cells(table, ',', io::csv_name, output);
}

}  // namespace lcsk::jobs
