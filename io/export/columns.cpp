#include "io/export/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "engine/core/names.hpp"
#include "io/base/error.hpp"

namespace lcsk::io {
namespace {

using Kind = ExportColumn::Kind;

template <auto member>
double stored(const PairResult& row, const Overview& /*overview*/) {
    return static_cast<double>(row.*member);
}

// A pair that was never compared has placeholders in the file, which must not pass for values.
template <auto member>
double measured(const PairResult& row, const Overview& /*overview*/) {
    return row.status == Status::unreadable_input ? missing_value : static_cast<double>(row.*member);
}

double score(const PairResult& row, const Overview& /*overview*/) {
    return row.score == missing_count ? missing_value : static_cast<double>(row.score);
}

template <auto side, auto member>
double of_sequence(const PairResult& row, const Overview& overview) {
    const std::int64_t count = overview.sequences[row.*side].*member;
    return count == missing_count ? missing_value : static_cast<double>(count);
}

double distance(const PairResult& row, const Overview& overview) {
    const engine::MeasureDefinition& measure = overview.header.definition();
    const std::optional<std::size_t> column = measure.main_column();
    const bool in_percent = column && measure.columns()[*column].type == engine::ColumnType::percent;
    return 1 - main_value(row, measure) / (in_percent ? 100 : 1);
}

// The measure's own columns come between these two lists. The first is shown by default.
constexpr std::array leading_columns{
    ExportColumn{"a", Kind::name, stored<&PairResult::a>},
    ExportColumn{"b", Kind::name, stored<&PairResult::b>},
    ExportColumn{"score", Kind::count, score},
    ExportColumn{"strand", Kind::strand, measured<&PairResult::strand>},
    ExportColumn{"similarity", Kind::fraction, stored<&PairResult::similarity>},
    ExportColumn{"status", Kind::status, stored<&PairResult::status>},
};
constexpr std::array further_columns{
    ExportColumn{"distance", Kind::distance, distance},
    ExportColumn{"algorithm", Kind::algorithm, measured<&PairResult::algorithm>},
    ExportColumn{"seconds", Kind::seconds, measured<&PairResult::seconds>},
    ExportColumn{"length_a", Kind::count, of_sequence<&PairResult::a, &SequenceRow::length>},
    ExportColumn{"length_b", Kind::count, of_sequence<&PairResult::b, &SequenceRow::length>},
    ExportColumn{"self_score_a", Kind::count, of_sequence<&PairResult::a, &SequenceRow::self_score>},
    ExportColumn{"self_score_b", Kind::count, of_sequence<&PairResult::b, &SequenceRow::self_score>},
    ExportColumn{"path_a", Kind::path, stored<&PairResult::a>},
    ExportColumn{"path_b", Kind::path, stored<&PairResult::b>},
};

Kind kind_of(engine::ColumnType type) {
    if (type == engine::ColumnType::count) return Kind::count;
    return type == engine::ColumnType::percent ? Kind::percent : Kind::fraction;
}

void add_own_columns(const engine::MeasureDefinition& measure, bool defaults_only, std::vector<ExportColumn>& columns) {
    for (std::size_t index = 0; index < measure.columns().size(); ++index) {
        const engine::Column& own = measure.columns()[index];
        if (own.shown_by_default || !defaults_only) columns.push_back({own.name, kind_of(own.type), nullptr, index});
    }
}

std::vector<ExportColumn> columns_of(std::span<const Measure> measures) {
    std::vector<ExportColumn> columns(leading_columns.begin(), leading_columns.end());
    for (const Measure measure : measures) add_own_columns(engine::definition_of(measure), false, columns);
    columns.insert(columns.end(), further_columns.begin(), further_columns.end());
    return columns;
}

std::vector<std::string> distinct_names(const std::vector<ExportColumn>& columns) {
    std::vector<std::string> names;
    for (const ExportColumn& column : columns) {
        if (std::ranges::count(names, column.name) == 0) names.emplace_back(column.name);
    }
    return names;
}

}  // namespace

std::vector<std::string> all_column_names() {
    return distinct_names(columns_of(engine::all_measures()));
}

ExportColumn find_column(std::string_view name, Measure measure) {
    const std::vector<ExportColumn> columns = columns_of({&measure, 1});
    if (const auto found = std::ranges::find(columns, name, &ExportColumn::name); found != columns.end()) return *found;
    for (const Measure other : engine::all_measures()) {
        if (!engine::definition_of(other).find_column(name)) continue;
        throw InputError(fmt::format("the column '{}' needs results of --measure {}", name, engine::name_of(other)));
    }
    throw InputError(
        fmt::format("there is no column '{}'; the columns are {}", name, fmt::join(distinct_names(columns), ", ")));
}

std::vector<ExportColumn> choose_columns(const std::vector<std::string>& names, Measure measure) {
    std::vector<ExportColumn> chosen;
    if (names.empty()) {
        chosen.assign(leading_columns.begin(), leading_columns.end());
        add_own_columns(engine::definition_of(measure), true, chosen);
    }
    for (const std::string& name : names) chosen.push_back(find_column(name, measure));
    return chosen;
}

ExportColumn choose_value(std::string_view name, Measure measure) {
    const engine::MeasureDefinition& definition = engine::definition_of(measure);
    const std::optional<std::size_t> main = definition.main_column();
    if (name.empty()) name = main ? definition.columns()[*main].name : "similarity";
    const ExportColumn column = find_column(name, measure);
    if (column.is_text()) throw InputError(fmt::format("--value {} is a name, and a matrix holds values", name));
    return column;
}

int distance_decimals(double distance) {
    if (distance >= 1e-4 || !(distance > 0)) return 6;
    return 2 - static_cast<int>(std::floor(std::log10(distance)));
}

void put_value(TextOutput& output, Kind kind, double value) {
    if (std::isnan(value)) return output.put("NA");
    switch (kind) {
        case Kind::fraction:
            return output.put_fixed(value, 6);
        case Kind::distance:
            return output.put_fixed(value, distance_decimals(value));
        case Kind::percent:
            return output.put_fixed(value, 4);
        case Kind::seconds:
            return output.put_fixed(value, 9);
        case Kind::strand:
            return output.put(value > 0 ? '+' : '-');
        case Kind::status:
            return output.put(engine::names<Status>.at(static_cast<std::size_t>(value)));
        case Kind::algorithm:
            return output.put(engine::names<Algorithm>.at(static_cast<std::size_t>(value)));
        default:
            return output.put_integer(static_cast<std::int64_t>(value));
    }
}

PairResult self_pair(std::int64_t sequence, const Overview& overview) {
    const std::int64_t score = overview.sequences[sequence].self_score;
    PairResult row{{.status = Status::unreadable_input}, sequence, sequence};
    if (score != missing_count) row = {overview.header.definition().values_against_itself(score), sequence, sequence};
    if (!overview.header.scores) {
        row.score = missing_count;
        row.similarity = missing_value;
    }
    row.seconds = missing_value;
    return row;
}

PairResult mirrored(PairResult row, const Overview& overview) {
    std::swap(row.a, row.b);
    overview.header.definition().swap_sides(row);
    return row;
}

}  // namespace lcsk::io
