#include "io/results/schema.hpp"

#include <bit>
#include <cmath>
#include <cstring>

namespace lcsk::io::schema {
namespace {

// `get(row)` gives the value as it is stored, and `set(row, value)` takes it.
template <class Row>
Field<Row> make_field(std::string name, hdf5::Type type, auto get, auto set) {
    using Stored = decltype(get(Row()));
    const auto store = [get](std::span<const Row> rows, std::uint8_t* values) {
        for (const Row& row : rows) {
            const Stored value = get(row);
            std::memcpy(values, &value, sizeof value);
            values += sizeof value;
        }
    };
    const auto load = [set](const std::uint8_t* values, std::span<Row> rows) {
        for (Row& row : rows) {
            Stored value;
            std::memcpy(&value, values, sizeof value);
            set(row, value);
            values += sizeof value;
        }
    };
    return {std::move(name), type, store, load};
}

// Counts and fractions are stored as they are. Flags, strands and enumerations take a byte.
template <class Row, auto member>
Field<Row> field(std::string name) {
    using Value = std::remove_cvref_t<decltype(std::declval<Row>().*member)>;
    using Stored = std::conditional_t<sizeof(Value) == sizeof(std::int64_t), Value, std::int8_t>;
    hdf5::Type type{std::is_floating_point_v<Value> ? hdf5::Type::Kind::fraction : hdf5::Type::Kind::integer,
                    sizeof(Stored)};
    if constexpr (std::is_enum_v<Value>) type = {hdf5::Type::Kind::enumeration, sizeof(Stored), words<Value>()};
    const auto get = [](const Row& row) { return static_cast<Stored>(row.*member); };
    // NOLINTNEXTLINE(bugprone-signed-char-misuse): a strand keeps its sign
    const auto set = [](Row& row, Stored value) { row.*member = static_cast<Value>(value); };
    return make_field<Row>(std::move(name), type, get, set);
}

// In a row every column is a double, with NaN where it is missing. A count is stored as an integer, with -1 for that.
Field<PairResult> measure_field(const engine::Column& column, std::size_t index) {
    const bool is_count = column.type == engine::ColumnType::count;
    const auto get = [=](const PairResult& row) {
        const double value = row.columns[index];
        if (!is_count) return std::bit_cast<std::int64_t>(value);
        return std::isnan(value) ? missing_count : static_cast<std::int64_t>(value);
    };
    const auto set = [=](PairResult& row, std::int64_t bits) {
        const double count = bits == missing_count ? missing_value : static_cast<double>(bits);
        row.columns[index] = is_count ? count : std::bit_cast<double>(bits);
    };
    const hdf5::Type type{is_count ? hdf5::Type::Kind::integer : hdf5::Type::Kind::fraction};
    return make_field<PairResult>(std::string(pairs_group).append("/").append(column.name), type, get, set);
}

}  // namespace

Fields<SequenceRow> sequence_fields() {
    return {field<SequenceRow, &SequenceRow::length>("/sequences/length"),
            field<SequenceRow, &SequenceRow::self_score>("/sequences/self_score"),
            field<SequenceRow, &SequenceRow::unmatchable>("/sequences/unmatchable"),
            field<SequenceRow, &SequenceRow::is_query>("/sequences/is_query"),
            field<SequenceRow, &SequenceRow::is_reference>("/sequences/is_reference"),
            field<SequenceRow, &SequenceRow::is_pipe>("/sequences/is_pipe")};
}

Fields<RecordRow> record_fields() {
    return {field<RecordRow, &RecordRow::sequence>("/records/sequence"),
            field<RecordRow, &RecordRow::offset>("/records/offset"),
            field<RecordRow, &RecordRow::length>("/records/length")};
}

Fields<PairResult> pair_fields(const engine::MeasureDefinition& measure,
                               const std::function<bool(std::string_view)>& has_column) {
    Fields<PairResult> fields{field<PairResult, &PairResult::a>("/pairs/a"),
                              field<PairResult, &PairResult::b>("/pairs/b"),
                              field<PairResult, &PairResult::score>("/pairs/score"),
                              field<PairResult, &PairResult::strand>("/pairs/strand"),
                              field<PairResult, &PairResult::similarity>("/pairs/similarity"),
                              field<PairResult, &PairResult::status>("/pairs/status"),
                              field<PairResult, &PairResult::algorithm>("/pairs/algorithm"),
                              field<PairResult, &PairResult::seconds>("/pairs/seconds")};
    for (std::size_t index = 0; index < measure.columns().size(); ++index) {
        const engine::Column& column = measure.columns()[index];
        if (column.since_version == 1 || !has_column || has_column(column.name)) {
            fields.push_back(measure_field(column, index));
        }
    }
    return fields;
}

void add_later_columns(const ResultsHeader& header, PairResult& row) {
    if (row.status == Status::unreadable_input) return;
    const std::span<const engine::Column> columns = header.definition().columns();
    for (std::size_t index = 0; index < columns.size(); ++index) {
        if (header.format_version < columns[index].since_version) row.columns[index] = columns[index].in_earlier_files;
    }
}

Fields<Run> run_fields() {
    return {field<Run, &Run::a_start>("/chains/a_start"), field<Run, &Run::b_start>("/chains/b_start"),
            field<Run, &Run::length>("/chains/length"), field<Run, &Run::strand>("/chains/strand")};
}

Fields<Block> block_fields() {
    return {field<Block, &Block::a_start>("/blocks/a_start"), field<Block, &Block::a_end>("/blocks/a_end"),
            field<Block, &Block::b_start>("/blocks/b_start"), field<Block, &Block::b_end>("/blocks/b_end"),
            field<Block, &Block::strand>("/blocks/strand"),   field<Block, &Block::matches>("/blocks/matches"),
            field<Block, &Block::columns>("/blocks/columns")};
}

Fields<std::int64_t> integer_field(std::string name) {
    const auto set = [](std::int64_t& row, std::int64_t value) { row = value; };
    return {make_field<std::int64_t>(std::move(name), {}, [](std::int64_t row) { return row; }, set)};
}

Fields<std::int64_t> coverage_field(std::string_view name) {
    return integer_field(std::string(coverage_group).append("/").append(name));
}

}  // namespace lcsk::io::schema
