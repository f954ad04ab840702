#include "jobs/tasks/columns.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/ani/ani.hpp"
#include "io/export/hits.hpp"

namespace lcsk::jobs {
namespace {

using Kind = io::ExportColumn::Kind;
using CellReader = std::function<double(const TaskRow&)>;

// A task's own name for a column that `export` has.
struct Alias {
    std::string_view name;
    std::string_view of;
};

constexpr std::array aliases{
    Alias{"query", "a"},
    Alias{"reference", "b"},
    Alias{"aligned_query", "aligned_a"},
    Alias{"aligned_reference", "aligned_b"},
    Alias{"name", "a"},
    Alias{"representative", "b"},
    Alias{"aligned", "aligned_a"},
    Alias{"path", "path_a"},
};

// GTDB asks for half of the reference. A fifth of the query must align as well, which a shared plasmid does not.
double same_species(const TaskRow& row) {
    if (!row.has_values) return io::missing_value;
    const engine::ColumnValues& values = row.pair.columns;
    const double of_query = values[engine::ani::aligned_a];
    const bool enough_aligns =
        of_query >= io::well_aligned_percent || (values[engine::ani::aligned_b] >= 50 && of_query >= 20);
    return values[engine::ani::identity] >= 95 && enough_aligns ? 1 : 0;
}

double number_of(const TaskRow& row) {
    return row.number > 0 ? static_cast<double>(row.number) : io::missing_value;
}

template <class Enum>
std::vector<std::string> words_for() {
    return {engine::names<Enum>.begin(), engine::names<Enum>.end()};
}

CellReader describe_sequence_column(bool of_a, std::string io::SequenceRow::* text, const io::Overview& overview,
                                    TableColumn& column) {
    column.type = TableColumn::Type::text;
    column.kind = Kind::name;
    for (const io::SequenceRow& sequence : overview.sequences) column.texts.push_back(sequence.*text);
    return [of_a, text, &overview](const TaskRow& row) {
        const std::int64_t sequence = of_a ? row.pair.a : row.pair.b;
        const bool has_text = sequence != io::missing_count && !(overview.sequences[sequence].*text).empty();
        return has_text ? static_cast<double>(sequence) : io::missing_value;
    };
}

CellReader describe_pair_column(std::string_view name, const io::Overview& overview, TableColumn& column) {
    const io::ExportColumn source = io::find_column(name, Measure::ani);
    column.kind = source.kind;
    if (source.kind == Kind::strand) column.texts = {"-", "+"};
    if (source.kind == Kind::status) column.texts = words_for<io::Status>();
    if (source.kind == Kind::algorithm) column.texts = words_for<Algorithm>();
    if (source.kind == Kind::count) column.type = TableColumn::Type::count;
    if (!column.texts.empty()) column.type = TableColumn::Type::text;
    const bool of_a_alone = name == "length_a" || name == "self_score_a";
    return [source, of_a_alone, &overview](const TaskRow& row) {
        if (!row.has_values && !of_a_alone) return io::missing_value;
        const double value = source.value(row.pair, overview);
        return source.kind == Kind::strand && value < 0 ? 0 : value;
    };
}

// Fills in the column that has its name, and gives the function that reads its cells.
CellReader describe_column(const io::Overview& overview, TableColumn& column) {
    const auto* alias = std::ranges::find(aliases, column.name, &Alias::name);
    const std::string_view name = alias != aliases.end() ? alias->of : column.name;
    if (name == "rank" || name == "cluster") {
        column.type = TableColumn::Type::count;
        return number_of;
    }
    if (name == "same_species") {
        column.type = TableColumn::Type::text;
        column.texts = {"no", "yes"};
        return same_species;
    }
    if (name == "a" || name == "b") {
        return describe_sequence_column(name == "a", &io::SequenceRow::name, overview, column);
    }
    if (name == "path_a" || name == "path_b") {
        return describe_sequence_column(name == "path_a", &io::SequenceRow::path, overview, column);
    }
    return describe_pair_column(name, overview, column);
}

}  // namespace

std::vector<std::string> default_columns(TaskKind kind) {
    if (kind == TaskKind::ani) return {"a", "b", "ani", "aligned_a", "aligned_b", "total_ani", "snps"};
    if (kind == TaskKind::cluster) return {"name", "cluster", "representative", "ani", "aligned", "path"};
    return {"query", "reference", "rank", "ani", "aligned_query", "aligned_reference", "same_species"};
}

std::vector<std::string> possible_columns(TaskKind kind) {
    std::vector<std::string> names = default_columns(kind);
    for (const std::string& name : io::all_column_names()) {
        if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return names;
}

Table make_table(const Task& task, const io::Overview& overview, TaskRows rows) {
    Table table;
    std::vector<CellReader> readers;
    for (const std::string& name : task.columns.empty() ? default_columns(task.kind) : task.columns) {
        readers.push_back(describe_column(overview, table.columns.emplace_back(TableColumn{name})));
    }
    table.for_each_row = [readers = std::move(readers), rows = std::move(rows)](const Table::RowVisitor& visit) {
        std::vector<double> cells(readers.size());
        rows([&](const TaskRow& row) {
            for (std::size_t index = 0; index < cells.size(); ++index) cells[index] = readers[index](row);
            visit(cells);
        });
    };
    return table;
}

}  // namespace lcsk::jobs
