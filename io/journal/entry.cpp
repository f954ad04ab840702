#include "io/journal/entry.hpp"

#include <cmath>
#include <type_traits>

#include "engine/core/names.hpp"
#include "io/base/bytes.hpp"
#include "io/results/schema.hpp"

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

// A description of version 2 opens with this in place of k, and then with its added settings by name.
constexpr std::int64_t added_settings_mark = -1;
// The sequences' header lines lie end to end among those settings.
constexpr std::string_view header_lines_name = "headers";

// The stored order of each structure's fields, for writing and reading alike.
void fields(ResultsHeader& header, auto& code) {
    code(header.k, header.measure, header.alphabet, header.unit, header.strand, header.chains, header.min_similarity,
         header.min_ani, header.pairing, header.pairs_total, header.shard_index, header.shard_count,
         header.program_version, header.command_line, header.directory, header.started);
}

void fields(SequenceRow& row, auto& code) {
    code(row.name, row.path, row.length, row.self_score, row.digest.high, row.digest.low, row.is_query,
         row.is_reference, row.is_pipe, row.unmatchable);
}

void fields(RecordRow& row, auto& code) {
    code(row.sequence, row.name, row.offset, row.length);
}

class Encoder : public ByteWriter {
public:
    using ByteWriter::ByteWriter;

    void operator()(const auto&... values) { (put(values), ...); }

private:
    template <class Value>
    void put(const Value& value) {
        if constexpr (std::is_same_v<Value, std::string>) {
            text(value);
        } else if constexpr (std::is_same_v<Value, double>) {
            real(value);
        } else if constexpr (std::is_same_v<Value, std::uint64_t>) {
            word(value);
        } else if constexpr (std::is_same_v<Value, std::int64_t>) {
            integer(value);
        } else if constexpr (std::is_scalar_v<Value>) {
            count(static_cast<std::uint64_t>(value));
        } else if constexpr (requires { value.size(); }) {
            count(value.size());
            for (const auto& item : value) put(item);
        } else if constexpr (requires { value.second; }) {
            (*this)(value.first, value.second);
        } else {
            fields(const_cast<Value&>(value), *this);  // Writing changes nothing.
        }
    }
};

class Decoder : public ByteReader {
public:
    using ByteReader::ByteReader;

    void operator()(auto&... values) { (get(values), ...); }

private:
    void get(std::string& value) { value = text(); }
    void get(double& value) { value = real(); }
    void get(std::uint64_t& value) { value = word(); }
    void get(std::int64_t& value) { value = integer(); }
    void get(bool& value) { value = count_below(2) != 0; }
    void get(CoverageColumns& columns) {
        for (std::size_t left = items(); left > 0; --left) get(columns[std::string(text())]);
    }
    template <class Item>
    void get(std::vector<Item>& list) {
        list.resize(items());
        for (Item& item : list) get(item);
    }
    template <class Value>
    void get(Value& value) {
        if constexpr (std::is_enum_v<Value>) {
            value = static_cast<Value>(count_below(schema::words<Value>().size()));
        } else {
            fields(value, *this);
        }
    }
};

void encode_added_settings(const Overview& overview, Encoder& encode) {
    std::map<std::string, std::string> settings;
    Encoder encode_lines(settings[std::string(header_lines_name)]);
    for (const SequenceRow& row : overview.sequences) encode_lines(row.header);
    schema::for_each_added_attribute(overview.header, [&](const char* name, const auto& value) {
        Encoder encode_value(settings[name]);
        encode_value(value);
    });
    encode(added_settings_mark, settings);
}

// Returns the header lines, still encoded.
std::string_view decode_added_settings(ResultsHeader& header, Decoder& decode) {
    std::string_view header_lines;
    if (Decoder(decode).integer() != added_settings_mark) return header_lines;
    decode.integer();
    header.format_version = 2;
    for (std::size_t left = decode.items(); left > 0; --left) {
        const std::string_view stored_name = decode.text();
        Decoder decode_value(decode.text());
        if (stored_name == header_lines_name) header_lines = decode_value.rest();
        schema::for_each_added_attribute(header, [&](const char* name, auto& value) {
            if (name == stored_name) decode_value(value);
        });
    }
    return header_lines;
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

std::string encode_description(const Overview& overview, const CoverageColumns& coverage,
                               std::span<const RecordRow> records) {
    std::string bytes;
    Encoder encode(bytes);
    if (overview.header.definition().format_version() > 1) encode_added_settings(overview, encode);
    encode(overview.header, overview.sequences, overview.warnings, coverage, records);
    return bytes;
}

Description decode_description(std::string_view bytes, std::vector<RecordRow>* records) {
    Description description;
    Overview& overview = description.overview;
    Decoder decode(bytes);
    Decoder decode_lines(decode_added_settings(overview.header, decode));
    decode(overview.header, overview.sequences, overview.warnings, description.coverage);
    for (SequenceRow& row : overview.sequences) {
        if (!decode_lines.at_end()) decode_lines(row.header);
    }
    if (records != nullptr) decode(*records);
    return description;
}

}  // namespace lcsk::io
