// The columns of all tasks, and the two whose rows are pairs: `ani` lists all that have an identity, and `search` each
// query's best.
#include "jobs/tasks/question.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "io/base/error.hpp"
#include "io/base/text.hpp"
#include "io/export/columns.hpp"
#include "io/export/hits.hpp"
#include "jobs/messages.hpp"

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

// A file of many genomes passes for one draft. The signs are a search of one reference, or among a few references one
// whose records are each about as long as a query.
void hint_at_files_of_references(const Task& task, const Genomes& genomes) {
    constexpr std::int64_t few = 5;
    const std::vector<io::SequenceRow>& all = genomes.overview.sequences;
    const std::int64_t references = std::ranges::count_if(all, &io::SequenceRow::is_reference);
    if (task.job.unit == Unit::record || references == 0 || references > few) return;
    std::int64_t query_length = 0;
    for (const io::SequenceRow& genome : all)
        query_length = std::max(query_length, genome.is_reference ? 0 : genome.length);
    const std::vector<io::RecordRow> records = genomes.records();
    for (std::int64_t genome = 0; genome < std::ssize(all); ++genome) {
        const std::int64_t count = std::ssize(std::ranges::equal_range(records, genome, {}, &io::RecordRow::sequence));
        if (!all[genome].is_reference || count < 2) continue;
        const std::int64_t mean = all[genome].length / count;
        const bool look_like_genomes = count >= few && 2 * mean > query_length && mean < 2 * query_length;
        if (!look_like_genomes && (task.kind != TaskKind::search || references > 1)) continue;
        return genomes.context.reporter.hint(
            fmt::format("the {} records of {} are taken for the contigs of one reference; --unit record makes each a "
                        "genome",
                        with_commas(count), io::printable(all[genome].name)));
    }
}

class AniQuestion final : public Question {
public:
    explicit AniQuestion(const Job& job) : job_(job) {}

    Answer answer(io::ResultsSource& results) const override {
        const io::ResultsHeader& header = results.overview().header;
        const TaskRows rows = [&results, &measure = header.definition()](const TaskRowVisitor& visit) {
            results.for_each_row([&](const io::PairResult& pair) {
                if (!std::isnan(measure.main_value(pair))) visit({pair});
            });
        };
        std::uint64_t count = 0;
        std::uint64_t others = header.pairs_total;
        results.for_each_row([&](const io::PairResult& pair) {
            count += std::isnan(header.definition().main_value(pair)) ? 0 : 1;
            others -= pair.status == io::Status::unreadable_input ? 1 : 0;
        });
        const bool has_thresholds = job_.min_ani > 0 || job_.min_aligned > 0 || job_.min_similarity > 0;
        return {rows, fmt::format("{} with an identity; {} too distant to have one{}", counted(count, "pair"),
                                  counted(others - count, "other"), has_thresholds ? ", or under the thresholds" : "")};
    }

private:
    const Job& job_;
};

class SearchQuestion final : public Question {
public:
    // The score comes before the similarity, so that a short reference does not win for being short.
    SearchQuestion(const Task& task, const engine::MeasureDefinition& measure) : best_(task.best) {
        if (measure.has(engine::Role::identity)) return;
        if (io::is_one_of(task.value, "score similarity") || measure.find_column(task.value)) {
            ranked_by_ = task.value;
        } else if (!task.value.empty() && std::ranges::none_of(task.outputs, &TaskOutput::shows_value)) {
            throw io::InputError(fmt::format("--value {} cannot rank hits, as score and similarity can", task.value));
        } else if (!measure.main_column()) {
            ranked_by_ = "score";
        }
    }

    std::unique_ptr<TaskSource> needed_pairs(const SourceContext& context) const override {
        return make_search_source(context, best_, ranked_by_ == "score");
    }

    io::RowFilter listed_pairs() const override { return {.best = best_, .best_by = ranked_by_}; }

    // Each query's hits in turn, or else one row without a hit.
    Answer answer(io::ResultsSource& results) const override {
        const io::Overview& overview = results.overview();
        io::BestHits hits(overview, best_, ranked_by_);
        results.for_each_row([&](const io::PairResult& pair) { hits.add(pair); });

        std::vector<TaskRow> rows;
        std::vector<std::pair<std::size_t, std::size_t>> wanted;  // A place in the results, and its place in `rows`.
        for (std::int64_t query = 0; query < std::ssize(overview.sequences); ++query) {
            if (!overview.sequences[query].is_query) continue;
            std::int64_t rank = 0;
            for (const io::Hit& hit : hits.of(query)) {
                wanted.emplace_back(hit.row, rows.size());
                rows.push_back({{}, true, ++rank});
            }
            if (rank == 0) rows.push_back({{{}, query, io::missing_count}, false});
        }
        std::ranges::sort(wanted);
        auto next = wanted.begin();
        std::size_t place = 0;
        results.for_each_row([&](const io::PairResult& pair) {
            if (next != wanted.end() && next->first == place) rows[next++->second].pair = pair;
            ++place;
        });
        std::string summary = fmt::format("queries with a hit: {}; without: {}",
                                          with_commas(std::ranges::count(rows, 1, &TaskRow::number)),
                                          with_commas(std::ranges::count(rows, 0, &TaskRow::number)));
        return {rows_from(std::move(rows)), std::move(summary)};
    }

private:
    std::size_t best_;
    std::string ranked_by_;  // Empty for the measure's main value.
};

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

std::unique_ptr<Question> ani_question(const Task& task, const Genomes& genomes) {
    const std::vector<io::SequenceRow>& all = genomes.overview.sequences;
    if (all.size() == 1 && genomes.overview.header.pairs_total == 0 && !task.job.shard) {
        const std::size_t records = genomes.records().size();
        throw io::InputError(fmt::format(
            "{} is the only genome{}", io::printable(all[0].name),
            records > 1 ? fmt::format(", and its {} records are taken for its contigs; --unit record compares them",
                                      with_commas(records))
                        : "; name another to compare it with"));
    }
    hint_at_files_of_references(task, genomes);
    return std::make_unique<AniQuestion>(task.job);
}

std::unique_ptr<Question> search_question(const Task& task, const Genomes& genomes) {
    hint_at_files_of_references(task, genomes);
    return std::make_unique<SearchQuestion>(task, genomes.overview.header.definition());
}

}  // namespace lcsk::jobs
