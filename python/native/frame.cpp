#include "python/native/frame.hpp"

namespace lcsk::python {

Frame frame_of(const jobs::Table& table, const engine::Stop& stop) {
    Frame frame{table.columns, std::vector<std::vector<double>>(table.columns.size())};
    table.for_each_row([&](std::span<const double> row) {
        stop.check();
        for (std::size_t index = 0; index < row.size(); ++index) frame.cells[index].push_back(row[index]);
    });
    return frame;
}

Frame frame_of(const io::Table& table, const engine::Stop& stop) {
    using Type = jobs::TableColumn::Type;
    jobs::Table copy{{}, table.for_each_row};
    for (const io::TableColumn& column : table.columns) {
        const Type type = column.has_texts()                   ? Type::text
                          : column.type == io::CellType::count ? Type::count
                                                               : Type::number;
        copy.columns.push_back({column.name, type, column.texts});
    }
    return frame_of(copy, stop);
}

Frame frame_of(io::ResultsSource& results, const std::vector<std::string>& columns, const engine::Stop& stop) {
    return frame_of(io::pair_table(results, columns), stop);
}

}  // namespace lcsk::python
