#include "io/export/columns.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/core/names.hpp"
#include "io/error.hpp"

namespace lcsk::io {
namespace {

using Kind = Column::Kind;

template <auto member>
double stored(const PairRow& row, const Overview& /*overview*/) {
    return static_cast<double>(row.*member);
}

// A pair that was never compared has placeholders in the file, which must not pass for values.
template <auto member>
double measured(const PairRow& row, const Overview& /*overview*/) {
    return row.score == missing_count ? missing_fraction : static_cast<double>(row.*member);
}

template <auto side, auto member>
double of_sequence(const PairRow& row, const Overview& overview) {
    const std::int64_t count = overview.sequences[row.*side].*member;
    return count == missing_count ? missing_fraction : static_cast<double>(count);
}

double distance(const PairRow& row, const Overview& overview) {
    return 1 - (overview.header.measure == Measure::ani ? row.ani / 100 : row.similarity);
}

constexpr std::array column_table{
    Column{"a", Kind::name, stored<&PairRow::a>},
    Column{"b", Kind::name, stored<&PairRow::b>},
    Column{"score", Kind::count, measured<&PairRow::score>},
    Column{"strand", Kind::strand, measured<&PairRow::strand>},
    Column{"similarity", Kind::fraction, stored<&PairRow::similarity>},
    Column{"status", Kind::status, stored<&PairRow::status>},
    Column{"ani", Kind::percent, stored<&PairRow::ani>, true},
    Column{"aligned_a", Kind::percent, stored<&PairRow::aligned_a>, true},
    Column{"aligned_b", Kind::percent, stored<&PairRow::aligned_b>, true},
    Column{"distance", Kind::distance, distance},
    Column{"algorithm", Kind::algorithm, measured<&PairRow::algorithm>},
    Column{"seconds", Kind::seconds, measured<&PairRow::seconds>},
    Column{"length_a", Kind::count, of_sequence<&PairRow::a, &SequenceRow::length>},
    Column{"length_b", Kind::count, of_sequence<&PairRow::b, &SequenceRow::length>},
    Column{"self_score_a", Kind::count, of_sequence<&PairRow::a, &SequenceRow::self_score>},
    Column{"self_score_b", Kind::count, of_sequence<&PairRow::b, &SequenceRow::self_score>},
};

}  // namespace

std::span<const Column> all_columns() {
    return column_table;
}

const Column& find_column(std::string_view name, Measure measure) {
    std::string known;
    for (const Column& column : column_table) {
        const bool available = !column.ani_only || measure == Measure::ani;
        if (column.name == name && available) return column;
        if (column.name == name) throw InputError(fmt::format("the column '{}' needs results of --measure ani", name));
        if (available) known += fmt::format("{}{}", known.empty() ? "" : ", ", column.name);
    }
    throw InputError(fmt::format("there is no column '{}'; the columns are {}", name, known));
}

std::vector<Column> choose_columns(const std::vector<std::string>& names, Measure measure) {
    if (names.empty())
        return {column_table.data(), &find_column(measure == Measure::ani ? "aligned_b" : "status", measure) + 1};
    std::vector<Column> chosen;
    chosen.reserve(names.size());
    for (const std::string& name : names) chosen.push_back(find_column(name, measure));
    return chosen;
}

const Column& choose_value(std::string_view name, Measure measure) {
    if (name.empty()) name = measure == Measure::ani ? "ani" : "similarity";
    const Column& column = find_column(name, measure);
    if (column.kind == Kind::name)
        throw InputError(fmt::format("--value {} is a name, and a matrix holds values", name));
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
            return output.put(status_names.at(static_cast<std::size_t>(value)));
        case Kind::algorithm:
            return output.put(engine::names<Algorithm>.at(static_cast<std::size_t>(value)));
        default:
            return output.put_integer(static_cast<std::int64_t>(value));
    }
}

PairRow self_pair(std::int64_t sequence, const Overview& overview) {
    const std::int64_t score = overview.sequences[sequence].self_score;
    if (score == missing_count) return {.a = sequence, .b = sequence, .status = Status::unreadable_input};
    Result result;
    result.score = score;
    result.similarity = engine::similarity(score, score, score);
    result.aligned_a = result.aligned_b = score > 0 ? 100 : 0;
    if (score > 0) result.ani = 100;
    return make_pair_row(sequence, sequence, result, overview.header.measure, missing_fraction);
}

PairRow mirrored(PairRow row) {
    std::swap(row.a, row.b);
    std::swap(row.aligned_a, row.aligned_b);
    return row;
}

}  // namespace lcsk::io
