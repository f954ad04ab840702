#include "io/results/writer.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <optional>

#include "io/base/error.hpp"
#include "io/base/lock.hpp"
#include "io/base/text.hpp"
#include "io/results/schema.hpp"

namespace lcsk::io {
namespace {

// Each column holds so many between two writes. With all of a file's tables open, this sets
// ResultsWriter::memory_bytes.
constexpr std::size_t pending_chunks = 3;

// Writes columns of equal length. Their chunks are compressed in parallel and written in order.
class ColumnsWriter {
public:
    explicit ColumnsWriter(hdf5::File& file) : file_(file) {}

    // All columns must be added before any row.
    void add_column(std::string name, const hdf5::Type& type) {
        columns_.push_back({std::move(name), type, {}, {}});
        const std::size_t value_bytes = std::max(type.bytes, sizeof(std::int64_t));
        chunk_rows_ = std::min(chunk_rows_, std::max<std::size_t>(1, hdf5::chunk_bytes_limit / value_bytes));
    }

    // Adds `count` rows. fill(column, first, rows, values) gives a range of them for one column, into zeroed memory.
    void append(std::size_t count, const auto& fill) {
        const std::size_t capacity = pending_chunks * chunk_rows_;
        for (std::size_t first = 0; first < count;) {
            const std::size_t rows = std::min(count - first, capacity - pending_rows_);
            for (std::size_t index = 0; index < columns_.size(); ++index) {
                PendingColumn& column = columns_[index];
                column.pending.reserve(capacity * column.type.bytes);
                column.pending.resize((pending_rows_ + rows) * column.type.bytes);
                fill(index, first, rows, column.pending.data() + pending_rows_ * column.type.bytes);
            }
            first += rows;
            pending_rows_ += rows;
            if (pending_rows_ == capacity) write_pending();
        }
    }

    void finish() {
        if (!columns_.front().dataset) chunk_rows_ = std::clamp<std::size_t>(pending_rows_, 1, chunk_rows_);
        write_pending();
        for (PendingColumn& column : columns_) column.dataset->close();
        columns_.clear();
        encoded_.clear();
    }

private:
    struct PendingColumn {
        std::string name;
        hdf5::Type type;
        std::vector<std::uint8_t> pending;
        std::optional<hdf5::Dataset> dataset;  // Made late, so that a short table gets one chunk of its own size.
    };

    void write_pending() {
        const std::size_t chunks = (pending_rows_ + chunk_rows_ - 1) / chunk_rows_;
        // HDF5 stores the last chunk at its full size too.
        for (PendingColumn& column : columns_) column.pending.resize(chunks * chunk_rows_ * column.type.bytes);
        encoded_.resize(columns_.size() * chunks);

        const auto encode = [&](std::size_t task) {
            const PendingColumn& column = columns_[task / chunks];
            const std::size_t bytes = chunk_rows_ * column.type.bytes;
            hdf5::encode_chunk(std::span(column.pending).subspan(task % chunks * bytes, bytes),
                               column.type.shuffle_bytes(), encoded_[task]);
        };
        if (chunks > 1) {
            // The loop has a context of its own, since under a cancelled one it would return with chunks left out.
            tbb::task_group_context context(tbb::task_group_context::isolated);
            tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, encoded_.size(), encode, context); });
        } else {
            for (std::size_t task = 0; task < encoded_.size(); ++task) encode(task);
        }

        auto next = encoded_.begin();
        for (PendingColumn& column : columns_) {
            if (!column.dataset) column.dataset = file_.create_dataset(column.name, column.type, chunk_rows_);
            for (std::size_t first = 0; first < pending_rows_; first += chunk_rows_) {
                column.dataset->append_chunk(*next++, std::min(chunk_rows_, pending_rows_ - first));
            }
            column.pending.clear();
        }
        pending_rows_ = 0;
    }

    hdf5::File& file_;
    std::vector<PendingColumn> columns_;
    std::vector<std::vector<std::uint8_t>> encoded_;
    std::size_t chunk_rows_ = SIZE_MAX;
    std::size_t pending_rows_ = 0;
};

template <class Row>
class TableWriter {
public:
    TableWriter(hdf5::File& file, schema::Fields<Row> fields) : fields_(std::move(fields)), columns_(file) {
        for (const auto& field : fields_) columns_.add_column(field.name, field.type);
    }

    void append(std::span<const Row> rows) {
        columns_.append(rows.size(),
                        [&](std::size_t column, std::size_t first, std::size_t count, std::uint8_t* values) {
                            fields_[column].store(rows.subspan(first, count), values);
                        });
    }

    void finish() { columns_.finish(); }

private:
    schema::Fields<Row> fields_;
    ColumnsWriter columns_;
};

template <class Row>
void write_table(hdf5::File& file, schema::Fields<Row> fields, std::span<const Row> rows) {
    TableWriter<Row> table(file, std::move(fields));
    table.append(rows);
    table.finish();
}

// Text is stored at the length of the longest, since variable lengths would take neither compression nor a checksum.
// What `text_of` returns must last until its next call.
void write_texts(hdf5::File& file, const std::string& name, std::size_t count,
                 const std::function<std::string_view(std::size_t)>& text_of) {
    std::size_t width = 1;
    for (std::size_t index = 0; index < count; ++index) width = std::max(width, text_of(index).size());
    ColumnsWriter column(file);
    column.add_column(name, {hdf5::Type::Kind::text, width});
    column.append(count, [&](std::size_t /*column*/, std::size_t first, std::size_t rows, std::uint8_t* values) {
        for (std::size_t row = 0; row < rows; ++row) {
            const std::string_view text = text_of(first + row);
            std::copy(text.begin(), text.end(), values + row * width);
        }
    });
    column.finish();
}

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
        if constexpr (std::is_same_v<Value, std::string>) {
            file.write_attribute(name, shortened(valid_utf8(value)));
        } else if constexpr (std::is_same_v<Value, bool>) {
            file.write_attribute(name, std::int64_t{value});
        } else {
            file.write_attribute(name, schema::in_words(value));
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
    State(const OutputLock& lock, const engine::MeasureDefinition& measure, bool chains)
        : path(lock.output()),
          staged(lock, hdf5::signature),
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

ResultsWriter::ResultsWriter(const OutputLock& lock, Measure measure, bool chains) {
    naming_failures(lock.output(),
                    [&] { state_ = std::make_unique<State>(lock, engine::definition_of(measure), chains); });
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
            write_table<std::int64_t>(state.file, schema::coverage_field(name), values);
        }
        write_header(state.file, overview.header);
        state.file.close();
    });
    state.staged.publish();
}

}  // namespace lcsk::io
