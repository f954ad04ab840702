#include "io/journal/description.hpp"

#include <type_traits>

#include "io/base/bytes.hpp"
#include "io/results/schema.hpp"

namespace lcsk::io {
namespace {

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
