#include "jobs/tasks/columns.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "io/base/error.hpp"
#include "io/export/columns.hpp"
#include "io/export/hits.hpp"

namespace lcsk::jobs {
namespace {

using engine::Role;

// A task's own name for a column that `export` has, or for the one with a role.
struct Alias {
    std::string_view name;
    std::string_view of;
    Role role = Role::none;
};

constexpr std::array aliases{
    Alias{"query", "a"},
    Alias{"reference", "b"},
    Alias{"aligned_query", "aligned_a", Role::aligned_a},
    Alias{"aligned_reference", "aligned_b", Role::aligned_b},
    Alias{"name", "a"},
    Alias{"representative", "b"},
    Alias{"aligned", "aligned_a", Role::aligned_a},
    Alias{"path", "path_a"},
};

std::vector<std::string> default_columns(TaskKind kind, Measure measure) {
    const engine::MeasureDefinition& definition = engine::definition_of(measure);
    const std::string main(io::choose_value("", measure).name);
    const bool aligns = definition.has(Role::identity) && definition.has(Role::aligned_a);
    if (kind == TaskKind::ani) return {"a", "b", "ani", "aligned_a", "aligned_b", "total_ani", "snps"};
    if (kind == TaskKind::cluster && aligns) return {"name", "cluster", "representative", main, "aligned", "path"};
    if (kind == TaskKind::cluster) return {"name", "cluster", "representative", main, "path"};
    if (aligns) return {"query", "reference", "rank", main, "aligned_query", "aligned_reference", "same_species"};
    if (definition.main_column()) return {"query", "reference", "rank", main};
    return {"query", "reference", "rank", "score", "similarity", "contained"};
}

// Half of the reference will do, if a fifth of the query aligns as well, which a shared plasmid does not.
bool is_same_species(const io::PairResult& pair, const engine::MeasureDefinition& measure) {
    const double of_query = measure.value(Role::aligned_a, pair);
    return measure.value(Role::identity, pair) >= 95 &&
           (of_query >= io::well_aligned_percent || (measure.value(Role::aligned_b, pair) >= 50 && of_query >= 20));
}

io::ColumnOf<io::PairResult> pair_column_named(const std::string& name, const io::Overview& overview,
                                               bool& is_of_sequence) {
    const engine::MeasureDefinition& measure = overview.header.definition();
    if (name == "same_species") {
        if (!measure.has(Role::identity)) throw io::InputError("the column 'same_species' needs --measure ani");
        return {{name, io::CellType::word, {"no", "yes"}},
                [&measure](const io::PairResult& pair) { return is_same_species(pair, measure) ? 1 : 0; }};
    }
    if (name == "contained") {
        return {{name, io::CellType::fraction}, [&overview](const io::PairResult& pair) {
                    const auto whole = static_cast<double>(overview.sequences[pair.a].self_score);
                    return pair.score >= 0 && whole > 0 ? static_cast<double>(pair.score) / whole : io::missing_value;
                }};
    }
    std::string_view exported = name;
    if (const auto* alias = std::ranges::find(aliases, name, &Alias::name); alias != aliases.end()) {
        const bool by_role = alias->role != Role::none && measure.has(alias->role);
        exported = by_role ? measure.columns()[*measure.column_for(alias->role)].name : alias->of;
    }
    const io::PairColumn column = io::pair_column(exported, overview.header.measure);
    is_of_sequence = column.side != nullptr;
    return column.in(overview);
}

io::ColumnOf<TaskRow> task_column(const std::string& name, const io::Overview& overview) {
    if (name == "rank" || name == "cluster") {
        return {{name}, [](const TaskRow& row) {
                    return row.number > 0 ? static_cast<double>(row.number) : io::missing_value;
                }};
    }
    bool is_of_sequence = false;
    io::ColumnOf<io::PairResult> column = pair_column_named(name, overview, is_of_sequence);
    return {{name, column.type, std::move(column.texts)},
            [cell = std::move(column.cell), is_of_sequence](const TaskRow& row) {
                return row.has_values || is_of_sequence ? cell(row.pair) : io::missing_value;
            }};
}

}  // namespace

TaskRows rows_from(std::vector<TaskRow> rows) {
    return [rows = std::make_shared<const std::vector<TaskRow>>(std::move(rows))](const TaskRowVisitor& visit) {
        std::ranges::for_each(*rows, visit);
    };
}

std::vector<std::string> possible_columns(TaskKind kind) {
    std::vector<std::string> names;
    const auto add = [&](const std::vector<std::string>& more) {
        for (const std::string& name : more) {
            if (std::ranges::count(names, name) == 0) names.push_back(name);
        }
    };
    // The default measure comes first, so that help starts with the usual table.
    std::vector<Measure> measures = engine::all_measures();
    std::ranges::stable_partition(measures, [](Measure one) { return engine::definition_of(one).has(Role::identity); });
    for (const Measure measure : measures) add(default_columns(kind, measure));
    add(io::all_column_names());
    return names;
}

std::vector<io::ColumnOf<TaskRow>> task_columns(const Task& task, const io::Overview& overview) {
    std::vector<io::ColumnOf<TaskRow>> columns;
    for (const std::string& name :
         task.columns.empty() ? default_columns(task.kind, overview.header.measure) : task.columns) {
        columns.push_back(task_column(name, overview));
    }
    return columns;
}

}  // namespace lcsk::jobs
