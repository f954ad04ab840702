#include "io/results/reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <optional>

#include "io/base/error.hpp"
#include "io/base/raw_file.hpp"
#include "io/results/schema.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t batch_rows = hdf5::Type().chunk_rows();
constexpr std::int64_t batch_owned_rows = 65'536;

template <class Row>
class TableReader {
public:
    // The table must have `rows` rows, where that is given.
    TableReader(const hdf5::File& file, schema::Fields<Row> fields, std::optional<std::int64_t> rows = {}) {
        for (schema::Field<Row>& field : fields) {
            if (field.since_version > 1 && !file.has_dataset(field.name)) continue;
            hdf5::Dataset dataset = file.open_dataset(field.name);
            size_ = *(rows = rows.value_or(dataset.size()));
            if (dataset.size() != size_) {
                throw hdf5::Error(fmt::format("{}: {} rows, where {} belong", field.name, dataset.size(), size_));
            }
            if (field.text_size) field.type.bytes = std::max<std::size_t>(1, dataset.stored_value_bytes());
            columns_.emplace_back(std::move(field), std::move(dataset));
        }
    }

    std::int64_t size() const { return size_; }

    void read(std::int64_t first, std::int64_t count, std::vector<Row>& rows) {
        rows.assign(count, Row{});
        for (auto& [field, dataset] : columns_) {
            for (std::size_t done = 0, step = 0; done < rows.size(); done += step) {
                const auto values = dataset.read_from(first + static_cast<std::int64_t>(done), field.type);
                step = std::min(rows.size() - done, values.size() / field.type.bytes);
                field.load(std::span(rows).subspan(done, step), values.data(), field.type.bytes);
            }
        }
    }

private:
    std::vector<std::pair<schema::Field<Row>, hdf5::Dataset>> columns_;
    std::int64_t size_ = 0;
};

template <class Row>
std::vector<Row> read_table(const hdf5::File& file, schema::Fields<Row> fields) {
    TableReader table(file, std::move(fields));
    std::vector<Row> rows;
    table.read(0, table.size(), rows);
    return rows;
}

[[noreturn]] void refuse_foreign(const fs::path& path, std::string_view reason) {
    throw InputError(fmt::format("{} is not an lcsk results file: {}", path.string(), reason));
}

// Tells a file of another kind from a damaged one, which the library reports alike.
hdf5::File open_file(const fs::path& path) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    if (!file) throw InputError(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
    if (!fs::is_regular_file(path))
        refuse_foreign(path, fs::is_directory(path) ? "it is a folder" : "it is not a file");

    using hdf5::signature;
    std::array<char, signature.size()> start{};
    const std::size_t size = std::fread(start.data(), 1, start.size(), file.get());
    if (std::ferror(file.get()) != 0) throw hdf5::SystemError(std::strerror(errno));
    if (size == 0) refuse_foreign(path, "it is empty");
    std::size_t equal = 0;
    for (std::size_t index = 0; index < size; ++index) equal += start[index] == signature[index] ? 1 : 0;
    if (4 * equal < 3 * size) refuse_foreign(path, "it is not in HDF5 format");
    return hdf5::File::open(path);
}

ResultsHeader read_header(const hdf5::File& file, const fs::path& path) {
    if (!file.has_attribute("format") || file.read_text_attribute("format") != schema::format_name) {
        refuse_foreign(path, "it is an HDF5 file of another kind");
    }
    const auto read = [&]<class Value>(const char* name, Value& value) {
        if constexpr (std::is_floating_point_v<Value>) {
            file.read_attribute(name, {hdf5::Type::Kind::fraction}, &value);
        } else if constexpr (std::is_integral_v<Value>) {
            std::int64_t number = 0;
            file.read_attribute(name, {}, &number);
            value = static_cast<Value>(number);
        } else if constexpr (std::is_enum_v<Value>) {
            const std::string word = file.read_text_attribute(name);
            const auto words = schema::words<Value>();
            const auto found = std::ranges::find(words, word);
            if (found == words.end()) throw hdf5::Error(fmt::format("{}: unknown value '{}'", name, word));
            value = static_cast<Value>(found - words.begin());
        } else {
            value = file.read_text_attribute(name);
        }
    };
    ResultsHeader header;
    read("format_version", header.format_version);
    check_format_version(path.native(), header.format_version);
    schema::for_each_attribute(header, read);
    schema::for_each_added_attribute(header, [&](const char* name, auto& value) {
        if (file.has_attribute(name)) read(name, value);
    });
    if (header.format_version < 1 || header.k < 1) throw hdf5::Error("format_version and k must be 1 or more");
    return header;
}

Overview read_overview(const hdf5::File& file, const fs::path& path) {
    Overview overview{read_header(file, path), read_table(file, schema::sequence_fields()),
                      read_table(file, schema::warning_fields())};
    if (!file.has_dataset("/coverage/stand_ins")) return overview;
    for (const std::int64_t row : read_table(file, schema::integer_field("/coverage/stand_ins"))) {
        if (row >= 0 && row < std::ssize(overview.sequences)) overview.sequences[row].is_stand_in = true;
    }
    return overview;
}

template <class Row>
class OwnedRowsReader {
public:
    OwnedRowsReader(const hdf5::File& file, const schema::OwnedTable<Row>& table, std::int64_t pairs)
        : table_(table), rows_(file, table.fields), offsets_(file, table.offsets, pairs + 1) {}

    // Finds the rows of `count` pairs, and returns how many of those pairs make a batch of moderate size.
    std::int64_t locate(std::int64_t first_pair, std::int64_t count) {
        offsets_.read(first_pair, count + 1, starts_);
        const bool to_the_end = first_pair + count + 1 == offsets_.size();
        if (!std::ranges::is_sorted(starts_) || starts_.front() < 0 || starts_.back() > rows_.size() ||
            (first_pair == 0 && starts_.front() != 0) || (to_the_end && starts_.back() != rows_.size())) {
            throw hdf5::Error(table_.offsets.front().name + ": the offsets do not rise from 0 to the table's size");
        }
        const auto past_limit = std::ranges::upper_bound(starts_, starts_.front() + batch_owned_rows);
        return std::max<std::int64_t>(1, past_limit - starts_.begin() - 1);
    }

    // The batch has the first of the pairs that were located.
    void read(RowBatch& batch) {
        for (std::size_t pair = 0; pair < batch.rows.size(); ++pair) {
            batch.rows[pair].*table_.count = static_cast<std::uint32_t>(starts_[pair + 1] - starts_[pair]);
        }
        rows_.read(starts_.front(), starts_[batch.rows.size()] - starts_.front(), batch.*table_.rows);
    }

private:
    schema::OwnedTable<Row> table_;
    TableReader<Row> rows_;
    TableReader<std::int64_t> offsets_;
    std::vector<std::int64_t> starts_;
};

void check_rows(std::span<const PairResult> rows, std::int64_t first, std::int64_t sequences) {
    for (const PairResult& row : rows) {
        const auto expect = [&](bool holds, const char* column) {
            if (holds) return;
            throw hdf5::Error(fmt::format("/pairs/{}: row {} is out of range", column, first + (&row - rows.data())));
        };
        expect(row.a >= 0 && row.a < sequences, "a");
        expect(row.b >= 0 && row.b < sequences, "b");
        expect(row.strand == 1 || row.strand == -1, "strand");
        expect(static_cast<std::size_t>(row.status) < schema::words<Status>().size(), "status");
        expect(static_cast<std::size_t>(row.algorithm) < schema::words<Algorithm>().size(), "algorithm");
    }
}

// HDF5 holds an exclusive flock on a file that it has open for writing, which may be inconsistent until it is closed.
void refuse_if_being_written(const fs::path& path) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0 || ::flock(file.get(), LOCK_SH | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
    throw UnavailableError(fmt::format(
        "{} is in use: another program has it open for writing. Close it there, or open it read-only, and try again",
        path.string()));
}

template <class Action>
auto naming_damage(const fs::path& path, Action action) {
    try {
        return action();
    } catch (const hdf5::OpenForWriting&) {
        refuse_if_being_written(path);
        throw UnavailableError(
            fmt::format("{0} is marked as in use: another program opened it for writing. Close it there; if that "
                        "program has ended, `h5clear -s {0}` removes the mark",
                        path.string()));
    } catch (const hdf5::SystemError& error) {
        refuse_if_being_written(path);
        throw UnavailableError(fmt::format("cannot read {}: {}", path.string(), error.what()));
    } catch (const hdf5::Error& error) {
        refuse_if_being_written(path);
        throw WorkError(fmt::format("{} is damaged: {}", path.string(), error.what()));
    }
}

}  // namespace

struct ResultsReader::State {
    hdf5::File file;
    TableReader<PairResult> pairs;
    std::optional<OwnedRowsReader<Run>> runs = {};
    std::optional<OwnedRowsReader<Block>> blocks = {};
};

ResultsReader::ResultsReader(const fs::path& path) : path_(path) {
    naming_damage(path, [&] {
        hdf5::File file = open_file(path);
        overview_ = read_overview(file, path);
        const engine::MeasureDefinition& measure = overview_.header.definition();
        TableReader pairs(file, schema::pair_fields(measure));
        state_ = std::make_unique<State>(State{std::move(file), std::move(pairs)});
        if (overview_.header.chains) state_->runs.emplace(state_->file, schema::run_table(), row_count());
        if (state_->runs && measure.has_blocks())
            state_->blocks.emplace(state_->file, schema::block_table(), row_count());
    });
}

ResultsReader::~ResultsReader() = default;

std::int64_t ResultsReader::row_count() const {
    return state_->pairs.size();
}

std::vector<RecordRow> ResultsReader::records() {
    return naming_damage(path_, [&] {
        std::vector<RecordRow> records = read_table(state_->file, schema::record_fields());
        const auto& sequences = overview().sequences;
        std::pair<std::int64_t, std::int64_t> previous{0, 0};
        for (const RecordRow& record : records) {
            const std::pair place{record.sequence, record.offset};
            if (place < previous || record.sequence >= std::ssize(sequences) || record.offset < 0 ||
                record.length < 0 || record.length > sequences[record.sequence].length - record.offset) {
                throw hdf5::Error(fmt::format("/records: row {} is out of place", &record - records.data()));
            }
            previous = place;
        }
        return records;
    });
}

CoverageColumns ResultsReader::coverage() {
    return naming_damage(path_, [&] {
        CoverageColumns columns;
        for (const std::string& name : state_->file.members("/coverage")) {
            columns[name] = read_table(state_->file, schema::integer_field("/coverage/" + name));
        }
        return columns;
    });
}

void ResultsReader::read(std::int64_t first, std::int64_t max_rows, Detail detail, RowBatch& batch) {
    batch.clear();
    std::int64_t count = std::min(max_rows, row_count() - first);
    if (count <= 0) return;
    State& state = *state_;
    const bool with_runs = detail.runs && state.runs;
    const bool with_blocks = detail.blocks && state.blocks;
    naming_damage(path_, [&] {
        if (with_runs) count = state.runs->locate(first, count);
        if (with_blocks) count = state.blocks->locate(first, count);
        state.pairs.read(first, count, batch.rows);
        check_rows(batch.rows, first, std::ssize(overview_.sequences));
        for (PairResult& row : batch.rows) schema::add_later_columns(overview_.header, row);
        if (with_runs) state.runs->read(batch);
        if (with_blocks) state.blocks->read(batch);
    });
}

void ResultsReader::scan(Detail detail, const RowBatchVisitor& sink) {
    RowBatch batch;
    for (std::int64_t first = 0; first < row_count(); first += std::ssize(batch.rows)) {
        read(first, batch_rows - first % batch_rows, detail, batch);
        sink(batch);
    }
}

void ResultsReader::check() {
    records();
    coverage();
    scan({.runs = true, .blocks = true}, [](const RowBatch& /*batch*/) {});
}

}  // namespace lcsk::io
