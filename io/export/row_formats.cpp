// The formats that have a line for each pair, run or block.
#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "io/base/error.hpp"
#include "io/export/formats.hpp"
#include "io/export/names.hpp"

namespace lcsk::io {
namespace {

void write_table(ResultsSource& source, const std::vector<ExportColumn>& columns,
                 std::string (*spell)(std::string_view), char separator, TextOutput& output) {
    const Overview& overview = source.overview();
    const std::vector<std::string> names = names_of(overview.sequences, spell);
    std::vector<std::string> paths;
    if (std::ranges::count(columns, ExportColumn::Kind::path, &ExportColumn::kind) > 0) {
        for (const SequenceRow& row : overview.sequences) paths.push_back(row.path.empty() ? "NA" : spell(row.path));
    }
    const auto end_cell = [&](const ExportColumn& column) {
        output.put(&column == &columns.back() ? '\n' : separator);
    };
    for (const ExportColumn& column : columns) {
        output.put(column.name);
        end_cell(column);
    }
    source.scan({}, [&](const RowBatch& batch) {
        for (const PairResult& row : batch.rows) {
            for (const ExportColumn& column : columns) {
                const double value = column.value(row, overview);
                if (column.is_text()) {
                    output.put(
                        (column.kind == ExportColumn::Kind::path ? paths : names)[static_cast<std::size_t>(value)]);
                } else {
                    put_value(output, column.kind, value);
                }
                end_cell(column);
            }
        }
    });
}

void put_integers(TextOutput& output, std::initializer_list<std::int64_t> values) {
    for (const std::int64_t value : values) {
        output.put('\t');
        output.put_integer(value);
    }
}

// Writes PAF's four cells for one side of a block: the record's name and length, and the range within it.
void put_range(TextOutput& output, const std::vector<RecordRow>& records, const Overview& overview,
               std::int64_t sequence, std::int64_t start, std::int64_t end) {
    const auto after = std::partition_point(records.begin(), records.end(), [&](const RecordRow& record) {
        return std::pair(record.sequence, record.offset) <= std::pair(sequence, start);
    });
    const RecordRow* record = after == records.begin() ? nullptr : &after[-1];
    const std::string& name = overview.sequences[sequence].name;
    if (record == nullptr || record->sequence != sequence || end > record->offset + record->length) {
        throw WorkError(fmt::format("the results are damaged: a block at {} of {} lies in no record", start, name));
    }
    output.put(tsv_name(record->name.empty() ? name : record->name));
    put_integers(output, {record->length, start - record->offset, end - record->offset});
}

}  // namespace

void write_tsv(ResultsSource& source, const std::vector<ExportColumn>& columns, TextOutput& output) {
    write_table(source, columns, tsv_name, '\t', output);
}

void write_csv(ResultsSource& source, const std::vector<ExportColumn>& columns, TextOutput& output) {
    write_table(source, columns, csv_name, ',', output);
}

void write_chains(ResultsSource& source, TextOutput& output) {
    const std::vector<std::string> names = names_of(source.overview().sequences, tsv_name);
    output.put("a\tb\tstrand\ta_start\tb_start\tlength\n");
    source.scan({.runs = true}, [&](const RowBatch& batch) {
        batch.for_each([&](const PairResult& row, std::span<const Run> runs, std::span<const Block> /*blocks*/) {
            for (const Run& run : runs) {
                output.put(names[row.a]);
                output.put('\t');
                output.put(names[row.b]);
                output.put(run.strand > 0 ? "\t+" : "\t-");
                put_integers(output, {run.a_start, run.b_start, run.length});
                output.put('\n');
            }
        });
    });
}

void write_paf(ResultsSource& source, TextOutput& output) {
    constexpr std::int64_t no_mapping_quality = 255;
    const Overview& overview = source.overview();
    const std::vector<std::string> names = names_of(overview.sequences, tsv_name);
    const std::vector<RecordRow> records = source.records();
    source.scan({.blocks = true}, [&](const RowBatch& batch) {
        batch.for_each([&](const PairResult& row, std::span<const Run> /*runs*/, std::span<const Block> blocks) {
            for (const Block& block : blocks) {
                put_range(output, records, overview, row.a, block.a_start, block.a_end);
                output.put(block.strand > 0 ? "\t+\t" : "\t-\t");
                put_range(output, records, overview, row.b, block.b_start, block.b_end);
                put_integers(output, {block.matches, block.columns, no_mapping_quality});
                // Drafts share record names such as contig_1, so two tags say whose records these are.
                output.put(fmt::format("\tNM:i:{}\tqn:Z:{}\ttn:Z:{}\n", block.columns - block.matches, names[row.a],
                                       names[row.b]));
            }
        });
    });
}

}  // namespace lcsk::io
