#include "io/results/writer.hpp"

#include <fmt/format.h>

#include <optional>

#include "io/base/error.hpp"
#include "io/base/staged_file.hpp"
#include "io/input/encoding.hpp"
#include "io/results/table_writer.hpp"

namespace lcsk::io {
namespace {

// Writes a table whose rows belong to pairs, with the offset at which each pair's rows begin and the last pair's end.
template <class Row>
class OwnedRowsWriter {
public:
    OwnedRowsWriter(hdf5::File& file, schema::Fields<Row> fields, const char* offsets_name)
        : rows_(file, std::move(fields)), offsets_(file, schema::integer_field(offsets_name)) {
        offsets_.append({&total_, 1});
    }

    void append(std::span<const PairResult> pairs, std::uint32_t PairResult::* count, std::span<const Row> rows) {
        const std::int64_t expected_total = total_ + std::ssize(rows);
        ends_.clear();
        for (const PairResult& pair : pairs) ends_.push_back(total_ += pair.*count);
        if (total_ != expected_total) throw std::logic_error("a batch's chains do not match the counts in its rows");
        offsets_.append(ends_);
        rows_.append(rows);
    }

    void finish() {
        rows_.finish();
        offsets_.finish();
    }

private:
    TableWriter<Row> rows_;
    TableWriter<std::int64_t> offsets_;
    std::vector<std::int64_t> ends_;
    std::int64_t total_ = 0;
};

// An attribute must fit in 64 KB, which a command line with a large glob does not. Cuts between UTF-8 characters.
std::string shortened(const std::string& text) {
    std::size_t limit = 32'000;
    if (text.size() <= limit) return text;
    while (limit > 0 && (text[limit] & 0xC0) == 0x80) --limit;
    return text.substr(0, limit) + " ...";
}

void write_header(hdf5::File& file, const ResultsHeader& header) {
    file.write_attribute("format", schema::format_name);
    const std::int64_t version = header.definition().format_version();
    file.write_attribute("format_version", version);
    const auto write = [&]<class Value>(const char* name, const Value& value) {
        if constexpr (std::is_enum_v<Value>) {
            file.write_attribute(name, schema::words<Value>()[static_cast<std::size_t>(value)]);
        } else if constexpr (std::is_same_v<Value, std::string>) {
            file.write_attribute(name, shortened(valid_utf8(value)));
        } else if constexpr (std::is_same_v<Value, bool>) {
            file.write_attribute(name, std::int64_t{value});
        } else {
            file.write_attribute(name, value);
        }
    };
    schema::for_each_attribute(header, write);
    if (version > 1) schema::for_each_added_attribute(header, write);
}

void write_sequences(hdf5::File& file, const Overview& overview) {
    using Text = std::string_view;
    const std::vector<SequenceRow>& sequences = overview.sequences;
    write_table<SequenceRow>(file, schema::sequence_fields(), sequences);
    write_texts(file, schema::sequence_names, sequences.size(), [&](auto row) -> Text { return sequences[row].name; });
    write_texts(file, schema::sequence_paths, sequences.size(), [&](auto row) -> Text { return sequences[row].path; });
    if (overview.header.definition().format_version() > 1) {
        write_texts(file, schema::sequence_headers, sequences.size(),
                    [&](auto row) -> Text { return sequences[row].header; });
    }
    std::string hex;
    write_texts(file, schema::sequence_digests, sequences.size(), [&](auto row) -> Text {
        return hex = fmt::format("{:016x}{:016x}", sequences[row].digest.high, sequences[row].digest.low);
    });
}

template <class Action>
void naming_failures(const std::filesystem::path& path, Action action) {
    try {
        action();
    } catch (const hdf5::Error& error) {
        throw WorkError(fmt::format("cannot write {}: {}", path.string(), error.what()));
    }
}

}  // namespace

// The members stand in the reverse of the order in which they must close.
struct ResultsWriter::State {
    State(const std::filesystem::path& destination, const auto& target, std::string_view how,
          const engine::MeasureDefinition& measure, bool chains)
        : path(destination),
          staged(target, how),
          file(hdf5::File::create(staged.temporary())),
          pairs(file, schema::pair_fields(measure)),
          records(file, schema::record_fields()) {
        if (chains) runs.emplace(file, schema::run_fields(), schema::run_offsets);
        if (chains && measure.has_blocks()) blocks.emplace(file, schema::block_fields(), schema::block_offsets);
    }

    std::filesystem::path path;
    StagedFile staged;
    hdf5::File file;
    TableWriter<PairResult> pairs;
    TableWriter<RecordRow> records;
    std::optional<OwnedRowsWriter<Run>> runs;
    std::optional<OwnedRowsWriter<Block>> blocks;
    // The names lie end to end until the longest is known.
    std::string record_names;
    std::vector<std::size_t> record_name_starts{0};
};

ResultsWriter::ResultsWriter(const std::filesystem::path& path, Measure measure, bool chains) {
    naming_failures(
        path, [&] { state_ = std::make_unique<State>(path, path, ".tmp", engine::definition_of(measure), chains); });
}

ResultsWriter::ResultsWriter(const OutputLock& lock, Measure measure, bool chains) {
    naming_failures(lock.output(), [&] {
        state_ = std::make_unique<State>(lock.output(), lock, hdf5::signature, engine::definition_of(measure), chains);
    });
}

void remove_unfinished_results(const OutputLock& lock) {
    remove_staged(lock, hdf5::signature);
}

ResultsWriter::~ResultsWriter() = default;

void ResultsWriter::append(const RowBatch& batch) {
    naming_failures(state_->path, [&] {
        state_->pairs.append(batch.rows);
        if (state_->runs) state_->runs->append(batch.rows, &PairResult::run_count, batch.runs);
        if (state_->blocks) state_->blocks->append(batch.rows, &PairResult::block_count, batch.blocks);
    });
}

void ResultsWriter::append_records(std::span<const RecordRow> records) {
    naming_failures(state_->path, [&] { state_->records.append(records); });
    for (const RecordRow& record : records) {
        state_->record_names += record.name;
        state_->record_name_starts.push_back(state_->record_names.size());
    }
}

void ResultsWriter::commit(const Overview& overview, const CoverageColumns& coverage) {
    State& state = *state_;
    naming_failures(state.path, [&] {
        state.pairs.finish();
        if (state.runs) state.runs->finish();
        if (state.blocks) state.blocks->finish();
        state.records.finish();
        const auto& starts = state.record_name_starts;
        write_texts(state.file, schema::record_names, starts.size() - 1, [&](std::size_t row) {
            return std::string_view(state.record_names).substr(starts[row], starts[row + 1] - starts[row]);
        });
        write_sequences(state.file, overview);
        write_texts(state.file, schema::warning_texts, overview.warnings.size(),
                    [&](std::size_t row) -> std::string_view { return overview.warnings[row]; });
        state.file.create_group(schema::coverage_group);
        for (const auto& [name, values] : coverage) {
            write_table<std::int64_t>(
                state.file, schema::integer_field(fmt::format("{}/{}", schema::coverage_group, name)), values);
        }
        write_header(state.file, overview.header);
        state.file.close();
    });
    state.staged.publish();
}

}  // namespace lcsk::io
