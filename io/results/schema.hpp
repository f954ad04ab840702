// The one description of the file's numeric columns and root attributes, which the writer and the reader both follow.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "engine/measures.hpp"
#include "io/results/hdf5_file.hpp"
#include "io/results/model.hpp"

namespace lcsk::io::schema {

inline constexpr std::string_view format_name = "lcsk-results";

// Gives the stored words of an enumeration.
template <class Enum>
auto words() {
    if constexpr (std::is_same_v<Enum, Measure>) {
        return engine::measure_names();
    } else if constexpr (std::is_same_v<Enum, Pairing>) {
        return std::span(pairing_names);
    } else {
        return std::span(engine::names<Enum>);
    }
}

// Calls visit(name, member) for the settings that version 2 adds. They are stored by name, in journals too, and one
// that a file lacks keeps its default. So a further setting takes just one more line here.
template <class Header, class Visit>
void for_each_added_attribute(Header& header, Visit visit) {
    visit("min_aligned", header.min_aligned);
    visit("aligned_of", header.aligned_of);
    visit("scores", header.scores);
    visit("screen", header.screen);
    visit("refresh", header.refresh);
    visit("oldest_method", header.oldest_method);
}

// Calls visit(name, member) for every root attribute of version 1 but the format's name and version.
template <class Header, class Visit>
void for_each_attribute(Header& header, Visit visit) {
    visit("k", header.k);
    visit("measure", header.measure);
    visit("alphabet", header.alphabet);
    visit("unit", header.unit);
    visit("strand", header.strand);
    visit("chains", header.chains);
    visit("min_similarity", header.min_similarity);
    visit("min_ani", header.min_ani);
    visit("pairing", header.pairing);
    visit("pairs_total", header.pairs_total);
    visit("pairs_done", header.pairs_done);
    visit("shard_index", header.shard_index);
    visit("shard_count", header.shard_count);
    visit("program_version", header.program_version);
    visit("command_line", header.command_line);
    visit("directory", header.directory);
    visit("started", header.started);
    visit("finished", header.finished);
    visit("seconds", header.seconds);
}

// A field is a dataset, with the means to copy its values out of rows and into them.
template <class Row>
struct Field {
    std::string name;
    hdf5::Type type;
    std::function<void(std::span<const Row> rows, std::uint8_t* values)> store;
    std::function<void(const std::uint8_t* values, std::span<Row> rows)> load;
};

template <class Row>
using Fields = std::vector<Field<Row>>;

// Counts and fractions are stored as they are. Flags, strands and enumerations take a byte.
template <class Row, auto member>
Field<Row> field(std::string name) {
    using Value = std::remove_cvref_t<decltype(std::declval<Row>().*member)>;
    using Stored = std::conditional_t<sizeof(Value) == sizeof(std::int64_t), Value, std::int8_t>;
    hdf5::Type type{std::is_floating_point_v<Value> ? hdf5::Type::Kind::fraction : hdf5::Type::Kind::integer,
                    sizeof(Stored)};
    if constexpr (std::is_enum_v<Value>) type = {hdf5::Type::Kind::enumeration, sizeof(Stored), words<Value>()};
    const auto store = [](std::span<const Row> rows, std::uint8_t* values) {
        for (const Row& row : rows) {
            const auto value = static_cast<Stored>(row.*member);
            std::memcpy(values, &value, sizeof value);
            values += sizeof value;
        }
    };
    const auto load = [](const std::uint8_t* values, std::span<Row> rows) {
        for (Row& row : rows) {
            Stored value;
            std::memcpy(&value, values, sizeof value);
            row.*member = static_cast<Value>(value);  // NOLINT(bugprone-signed-char-misuse): a strand keeps its sign
            values += sizeof value;
        }
    };
    return {std::move(name), type, store, load};
}

Fields<SequenceRow> sequence_fields();
Fields<RecordRow> record_fields();
// Lists the datasets of /pairs. `has_column` is asked about the measure's columns that a file may lack.
Fields<PairResult> pair_fields(const engine::MeasureDefinition& measure,
                               const std::function<bool(std::string_view)>& has_column = nullptr);
// Gives a stored row the columns that its file's version lacks.
void add_later_columns(const ResultsHeader& header, PairResult& row);
Fields<Run> run_fields();
Fields<Block> block_fields();
// Describes a dataset of plain integers.
Fields<std::int64_t> integer_field(std::string name);

inline constexpr const char* sequence_names = "/sequences/name";
inline constexpr const char* sequence_paths = "/sequences/path";
inline constexpr const char* sequence_headers = "/sequences/header";
inline constexpr const char* sequence_digests = "/sequences/digest";
inline constexpr const char* record_names = "/records/name";
inline constexpr const char* run_offsets = "/chains/offset";
inline constexpr const char* block_offsets = "/blocks/offset";
inline constexpr const char* warning_texts = "/warnings/text";
inline constexpr const char* pairs_group = "/pairs";
inline constexpr const char* coverage_group = "/coverage";

}  // namespace lcsk::io::schema
