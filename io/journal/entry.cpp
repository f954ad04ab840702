#include "io/journal/entry.hpp"

#include <cmath>

#include "engine/core/names.hpp"

namespace lcsk::io {
namespace {

constexpr std::uint64_t number_limit = std::uint64_t{1} << 32;

// A row's flags.
constexpr unsigned reverse_strand = 1;
constexpr unsigned has_first_columns = 2;
constexpr unsigned has_chain = 4;
constexpr unsigned has_further_columns = 8;

// Version 1 has room for this many of a measure's own columns.
constexpr std::size_t first_columns = 3;

void write_stranded(ByteWriter& writer, std::int64_t value, int strand) {
    writer.integer(2 * value + (strand < 0 ? 1 : 0));
}

void read_stranded(ByteReader& reader, std::int64_t& value, int& strand) {
    const std::int64_t both = reader.integer();
    value = both >> 1;
    strand = (both & 1) != 0 ? -1 : 1;
}

}  // namespace

std::string encode_entry(const Entry& entry) {
    std::string bytes;
    ByteWriter writer(bytes);
    writer.count(entry.finished.size());
    for (const Rectangle& rectangle : entry.finished) {
        writer.count(rectangle.first_begin);
        writer.count(rectangle.first_end - rectangle.first_begin);
        writer.count(rectangle.second_begin);
        writer.count(rectangle.second_end - rectangle.second_begin);
    }
    return bytes.append(entry.rows);
}

Entry decode_entry(std::string_view bytes) {
    ByteReader reader(bytes);
    Entry entry;
    entry.finished.resize(reader.items());
    for (Rectangle& rectangle : entry.finished) {
        rectangle.first_begin = reader.count_below(number_limit);
        rectangle.first_end = rectangle.first_begin + reader.count_below(number_limit);
        rectangle.second_begin = reader.count_below(number_limit);
        rectangle.second_end = rectangle.second_begin + reader.count_below(number_limit);
    }
    entry.rows = reader.rest();
    return entry;
}

void write_row(ByteWriter& writer, const PackedRow& row) {
    const PairResult& values = row.values;
    std::size_t columns = values.columns.size();
    while (columns > 0 && std::isnan(values.columns[columns - 1])) --columns;
    writer.count(values.a);
    writer.count(values.b);
    writer.count((values.strand < 0 ? reverse_strand : 0) | (columns > 0 ? has_first_columns : 0) |
                 (columns > first_columns ? has_further_columns : 0) | (row.chain.empty() ? 0 : has_chain));
    writer.count(static_cast<unsigned>(values.status));
    writer.count(static_cast<unsigned>(values.algorithm));
    writer.integer(values.score);
    writer.real(values.similarity);
    writer.real(values.seconds);
    if (columns > first_columns) writer.count(columns);
    for (std::size_t column = 0; columns > 0 && column < std::max(columns, first_columns); ++column) {
        writer.real(values.columns[column]);
    }
    if (!row.chain.empty()) writer.text(row.chain);
}

PackedRow read_row(ByteReader& reader) {
    PackedRow row;
    PairResult& values = row.values;
    values.a = static_cast<std::int64_t>(reader.count_below(number_limit));
    values.b = static_cast<std::int64_t>(reader.count_below(number_limit));
    const std::uint64_t flags = reader.count();
    values.strand = (flags & reverse_strand) != 0 ? -1 : 1;
    values.status = static_cast<Status>(reader.count_below(engine::names<Status>.size()));
    values.algorithm = static_cast<Algorithm>(reader.count_below(engine::names<Algorithm>.size()));
    values.score = reader.integer();
    values.similarity = reader.real();
    values.seconds = reader.real();
    std::size_t columns = (flags & has_first_columns) != 0 ? first_columns : 0;
    if ((flags & has_further_columns) != 0) columns = reader.count_below(values.columns.size() + 1);
    for (std::size_t column = 0; column < columns; ++column) values.columns[column] = reader.real();
    if ((flags & has_chain) != 0) row.chain = reader.text();
    return row;
}

// A run is stored by its distance from the one before, which takes about four bytes.
std::string encode_chain(std::span<const Run> runs, std::span<const Block> blocks) {
    std::string bytes;
    if (runs.empty() && blocks.empty()) return bytes;
    ByteWriter writer(bytes);
    writer.count(runs.size());
    Run previous;
    for (const Run& run : runs) {
        writer.integer(run.a_start - previous.a_start);
        writer.integer(run.b_start - previous.b_start);
        write_stranded(writer, run.length, run.strand);
        previous = run;
    }
    writer.count(blocks.size());
    for (const Block& block : blocks) {
        for (const std::int64_t value : {block.a_start, block.a_end, block.b_start, block.b_end, block.matches}) {
            writer.integer(value);
        }
        write_stranded(writer, block.columns, block.strand);
    }
    return bytes;
}

void decode_chain(std::string_view bytes, std::vector<Run>& runs, std::vector<Block>& blocks) {
    runs.clear();
    blocks.clear();
    if (bytes.empty()) return;
    ByteReader reader(bytes);
    runs.resize(reader.items());
    Run previous;
    for (Run& run : runs) {
        run.a_start = previous.a_start + reader.integer();
        run.b_start = previous.b_start + reader.integer();
        read_stranded(reader, run.length, run.strand);
        previous = run;
    }
    blocks.resize(reader.items());
    for (Block& block : blocks) {
        for (std::int64_t* value : {&block.a_start, &block.a_end, &block.b_start, &block.b_end, &block.matches}) {
            *value = reader.integer();
        }
        read_stranded(reader, block.columns, block.strand);
    }
}

}  // namespace lcsk::io
