#include "io/results/layout.hpp"

namespace lcsk::io::layout {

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

Fields<PairRow> pair_fields(Measure measure) {
    Fields<PairRow> fields{field<PairRow, &PairRow::a>("/pairs/a"),
                           field<PairRow, &PairRow::b>("/pairs/b"),
                           field<PairRow, &PairRow::score>("/pairs/score"),
                           field<PairRow, &PairRow::strand>("/pairs/strand"),
                           field<PairRow, &PairRow::similarity>("/pairs/similarity"),
                           field<PairRow, &PairRow::status>("/pairs/status"),
                           field<PairRow, &PairRow::algorithm>("/pairs/algorithm"),
                           field<PairRow, &PairRow::seconds>("/pairs/seconds")};
    if (measure == Measure::ani) {
        fields.push_back(field<PairRow, &PairRow::ani>("/pairs/ani"));
        fields.push_back(field<PairRow, &PairRow::aligned_a>("/pairs/aligned_a"));
        fields.push_back(field<PairRow, &PairRow::aligned_b>("/pairs/aligned_b"));
    }
    return fields;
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

}  // namespace lcsk::io::layout
