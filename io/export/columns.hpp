// The values that an export can show for a pair, and how each is written.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/export/text_output.hpp"
#include "io/results/model.hpp"

namespace lcsk::io {

struct ExportColumn {
    enum class Kind : std::uint8_t {
        name,
        path,
        count,
        fraction,
        distance,
        percent,
        seconds,
        strand,
        status,
        algorithm
    };

    std::string_view name;
    Kind kind;
    double (*read)(const PairResult&, const Overview&) = nullptr;  // It is null for one of the measure's own columns.
    std::size_t measure_column = 0;

    // It is NaN where missing. A name or path is given as its sequence's row, and a word as its enumeration's value.
    double value(const PairResult& row, const Overview& overview) const {
        return read != nullptr ? read(row, overview) : row.columns[measure_column];
    }

    bool is_text() const { return kind == Kind::name || kind == Kind::path; }
    // It gives the name or the path, and the latter is empty for a sequence that came from no file.
    const std::string& text(const PairResult& row, const Overview& overview) const {
        const SequenceRow& sequence = overview.sequences[static_cast<std::size_t>(value(row, overview))];
        return kind == Kind::path ? sequence.path : sequence.name;
    }
};

// Lists the columns of all measures together, each once.
std::vector<std::string> all_column_names();
// Throws InputError, which lists the columns that the measure has.
ExportColumn find_column(std::string_view name, Measure measure);
// Gives the measure's default columns where `names` is empty.
std::vector<ExportColumn> choose_columns(const std::vector<std::string>& names, Measure measure);
// A matrix shows the measure's main column where `name` is empty.
ExportColumn choose_value(std::string_view name, Measure measure);

// A distance gets six decimals, or as many more as keep three digits of a small one.
int distance_decimals(double distance);

// It writes any kind but text.
void put_value(TextOutput& output, ExportColumn::Kind kind, double value);

// Gives the row that a sequence would have against itself, for the diagonal of a matrix.
PairResult self_pair(std::int64_t sequence, const Overview& overview);
// Gives the row with its two sequences swapped.
PairResult mirrored(PairResult row, const Overview& overview);

}  // namespace lcsk::io
