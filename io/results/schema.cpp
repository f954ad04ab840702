#include "io/results/schema.hpp"

#include <bit>
#include <cmath>

namespace lcsk::io::schema {
namespace {

// In a row every column is a double, with NaN where it is missing. A count is stored as an integer, with -1 for that.
Field<PairResult> measure_field(const engine::Column& column, std::size_t index) {
    const bool is_count = column.type == engine::ColumnType::count;
    const auto store = [=](std::span<const PairResult> rows, std::uint8_t* values) {
        for (const PairResult& row : rows) {
            const double value = row.columns[index];
            auto bits = std::bit_cast<std::int64_t>(value);
            if (is_count) bits = std::isnan(value) ? missing_count : static_cast<std::int64_t>(value);
            std::memcpy(values, &bits, sizeof bits);
            values += sizeof bits;
        }
    };
    const auto load = [=](const std::uint8_t* values, std::span<PairResult> rows) {
        for (PairResult& row : rows) {
            std::int64_t bits = 0;
            std::memcpy(&bits, values, sizeof bits);
            values += sizeof bits;
            const double count = bits == missing_count ? missing_value : static_cast<double>(bits);
            row.columns[index] = is_count ? count : std::bit_cast<double>(bits);
        }
    };
    const hdf5::Type type{is_count ? hdf5::Type::Kind::integer : hdf5::Type::Kind::fraction};
    return {std::string(pairs_group).append("/").append(column.name), type, store, load};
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
    const auto store = [](std::span<const std::int64_t> rows, std::uint8_t* values) {
        std::memcpy(values, rows.data(), rows.size_bytes());
    };
    const auto load = [](const std::uint8_t* values, std::span<std::int64_t> rows) {
        std::memcpy(rows.data(), values, rows.size_bytes());
    };
    return {{std::move(name), {}, store, load}};
}

}  // namespace lcsk::io::schema
