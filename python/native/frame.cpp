#include "python/native/frame.hpp"

namespace lcsk::python {
namespace {

using Kind = io::ExportColumn::Kind;

template <class Enum>
std::vector<std::string> words_for() {
    return {engine::names<Enum>.begin(), engine::names<Enum>.end()};
}

jobs::TableColumn describe(const io::ExportColumn& source, const io::Overview& overview) {
    jobs::TableColumn column{std::string(source.name)};
    if (source.is_text()) {
        for (const io::SequenceRow& sequence : overview.sequences) {
            column.texts.push_back(source.kind == Kind::path ? sequence.path : sequence.name);
        }
    }
    if (source.kind == Kind::strand) column.texts = {"-", "+"};
    if (source.kind == Kind::status) column.texts = words_for<io::Status>();
    if (source.kind == Kind::algorithm) column.texts = words_for<Algorithm>();
    if (source.kind == Kind::count) column.type = jobs::TableColumn::Type::count;
    if (!column.texts.empty()) column.type = jobs::TableColumn::Type::text;
    return column;
}

double cell_of(const io::ExportColumn& source, const io::PairResult& row, const io::Overview& overview) {
    const double value = source.value(row, overview);
    return source.kind == Kind::strand && value < 0 ? 0 : value;
}

}  // namespace

Frame frame_of(const jobs::Table& table, const engine::Stop& stop) {
    Frame frame{table.columns, std::vector<std::vector<double>>(table.columns.size())};
    table.for_each_row([&](std::span<const double> row) {
        stop.check();
        for (std::size_t index = 0; index < row.size(); ++index) frame.cells[index].push_back(row[index]);
    });
    return frame;
}

Frame frame_of(io::ResultsSource& results, const std::vector<std::string>& columns, const engine::Stop& stop) {
    const io::Overview& overview = results.overview();
    const std::vector<io::ExportColumn> sources = io::choose_columns(columns, overview.header.measure);
    Frame frame;
    for (const io::ExportColumn& source : sources) frame.columns.push_back(describe(source, overview));
    frame.cells.resize(sources.size());
    results.scan({}, [&](const io::RowBatch& batch) {
        stop.check();
        for (std::size_t index = 0; index < sources.size(); ++index) {
            for (const io::PairResult& row : batch.rows) {
                frame.cells[index].push_back(cell_of(sources[index], row, overview));
            }
        }
    });
    return frame;
}

}  // namespace lcsk::python
