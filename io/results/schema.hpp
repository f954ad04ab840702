// The one description of the file's numeric columns and root attributes, which the writer and the reader both follow.
#pragma once

#include <cstdint>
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

// The stored words of an enumeration.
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

// An attribute's value with an enumeration as its word.
template <class Value>
auto in_words(const Value& value) {
    if constexpr (std::is_enum_v<Value>) {
        return std::string(words<Value>()[static_cast<std::size_t>(value)]);
    } else {
        return value;
    }
}

// A dataset, with the means to copy its values out of rows and into them.
template <class Row>
struct Field {
    std::string name;
    hdf5::Type type;
    std::function<void(std::span<const Row> rows, std::uint8_t* values)> store;
    std::function<void(const std::uint8_t* values, std::span<Row> rows)> load;
};

template <class Row>
using Fields = std::vector<Field<Row>>;

Fields<SequenceRow> sequence_fields();
Fields<RecordRow> record_fields();
// `has_column` is asked about the measure's columns that a file may lack.
Fields<PairResult> pair_fields(const engine::MeasureDefinition& measure,
                               const std::function<bool(std::string_view)>& has_column = nullptr);
// Fills in the columns that the row's file is too old to have.
void add_later_columns(const ResultsHeader& header, PairResult& row);
Fields<Run> run_fields();
Fields<Block> block_fields();
Fields<std::int64_t> integer_field(std::string name);
Fields<std::int64_t> coverage_field(std::string_view name);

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
