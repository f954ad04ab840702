#include "io/results/reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <optional>

#include "io/base/error.hpp"
#include "io/base/raw_file.hpp"
#include "io/results/schema.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t batch_rows = hdf5::chunk_bytes_limit / sizeof(std::int64_t);
constexpr std::int64_t batch_owned_rows = 65'536;

void expect_size(const hdf5::Dataset& dataset, std::int64_t rows) {
    if (dataset.size() == rows) return;
    throw hdf5::Error(fmt::format("{}: {} rows, where {} belong", dataset.name(), dataset.size(), rows));
}

template <class Row>
class TableReader {
public:
    TableReader(const hdf5::File& file, schema::Fields<Row> fields) : fields_(std::move(fields)) {
        for (const auto& field : fields_) {
            datasets_.push_back(file.open_dataset(field.name));
            expect_size(datasets_.back(), size());
        }
    }

    std::int64_t size() const { return datasets_.front().size(); }
    const hdf5::Dataset& first_column() const { return datasets_.front(); }

    void read(std::int64_t first, std::int64_t count, std::vector<Row>& rows) {
        rows.assign(count, Row{});
        if (rows.empty()) return;
        values_.resize(count * sizeof(std::int64_t));
        for (std::size_t column = 0; column < fields_.size(); ++column) {
            datasets_[column].read(first, count, fields_[column].type, values_.data());
            fields_[column].load(values_.data(), rows);
        }
    }

    std::vector<Row> read_all() {
        std::vector<Row> rows;
        read(0, size(), rows);
        return rows;
    }

private:
    schema::Fields<Row> fields_;
    std::vector<hdf5::Dataset> datasets_;
    std::vector<std::uint8_t> values_;
};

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
    std::string format;
    if (file.has_attribute("format")) file.read_attribute("format", format);
    if (format != schema::format_name) refuse_foreign(path, "it is an HDF5 file of another kind");
    std::int64_t version = 0;
    file.read_attribute("format_version", version);
    check_format_version(path.native(), version);

    ResultsHeader header;
    header.format_version = version;
    const auto read = [&]<class Value>(const char* name, Value& value) {
        if constexpr (std::is_enum_v<Value>) {
            std::string word;
            file.read_attribute(name, word);
            const auto words = schema::words<Value>();
            const auto found = std::find(words.begin(), words.end(), word);
            if (found == words.end()) throw hdf5::Error(fmt::format("{}: unknown value '{}'", name, word));
            value = static_cast<Value>(found - words.begin());
        } else if constexpr (std::is_same_v<Value, bool>) {
            std::int64_t number = 0;
            file.read_attribute(name, number);
            value = number != 0;
        } else {
            file.read_attribute(name, value);
        }
    };
    schema::for_each_attribute(header, read);
    schema::for_each_added_attribute(header, [&](const char* name, auto& value) {
        if (file.has_attribute(name)) read(name, value);
    });
    if (version < 1 || header.k < 1) throw hdf5::Error("format_version and k must be 1 or more");
    return header;
}

engine::Digest parse_digest(std::string_view hex) {
    engine::Digest digest;
    const auto parse_half = [&](std::size_t start, std::uint64_t& half) {
        const char* end = hex.data() + start + 16;
        return std::from_chars(hex.data() + start, end, half, 16).ptr == end;
    };
    if (hex.size() == 32 && parse_half(0, digest.high) && parse_half(16, digest.low)) return digest;
    throw hdf5::Error(fmt::format("{}: '{}' is not a digest", schema::sequence_digests, hex));
}

// Calls take(row, text) with each of `rows` and its value in a dataset of fixed-length text.
template <class Row, class Take>
void add_texts(hdf5::Dataset dataset, std::vector<Row>& rows, Take take) {
    expect_size(dataset, std::ssize(rows));
    const std::size_t width = std::max<std::size_t>(1, dataset.stored_value_bytes());
    const std::size_t step = std::max<std::size_t>(1, hdf5::chunk_bytes_limit / width);
    std::string values;
    for (std::size_t first = 0; first < rows.size(); first += step) {
        const std::size_t count = std::min(step, rows.size() - first);
        values.resize(count * width);
        dataset.read(static_cast<std::int64_t>(first), count, {hdf5::Type::Kind::text, width}, values.data());
        for (std::size_t row = 0; row < count; ++row) {
            const std::string_view padded = std::string_view(values).substr(row * width, width);
            take(rows[first + row], padded.substr(0, padded.find('\0')));
        }
    }
}

Overview read_overview(const hdf5::File& file, const fs::path& path) {
    Overview overview;
    overview.header = read_header(file, path);
    auto& sequences = overview.sequences = TableReader(file, schema::sequence_fields()).read_all();
    add_texts(file.open_dataset(schema::sequence_names), sequences, [](auto& row, auto text) { row.name = text; });
    add_texts(file.open_dataset(schema::sequence_paths), sequences, [](auto& row, auto text) { row.path = text; });
    add_texts(file.open_dataset(schema::sequence_digests), sequences,
              [](auto& row, auto text) { row.digest = parse_digest(text); });
    if (std::ranges::count(file.members("/sequences"), "header") > 0) {
        add_texts(file.open_dataset(schema::sequence_headers), sequences,
                  [](auto& row, auto text) { row.header = text; });
    }
    hdf5::Dataset warnings = file.open_dataset(schema::warning_texts);
    overview.warnings.resize(warnings.size());
    add_texts(std::move(warnings), overview.warnings, [](auto& row, auto text) { row = text; });
    if (std::ranges::count(file.members(schema::coverage_group), "stand_ins") > 0) {
        for (const std::int64_t row : TableReader(file, schema::coverage_field("stand_ins")).read_all()) {
            if (row >= 0 && row < std::ssize(sequences)) sequences[row].is_stand_in = true;
        }
    }
    return overview;
}

// Reads a table whose rows belong to pairs.
template <class Row>
class OwnedRowsReader {
public:
    OwnedRowsReader(const hdf5::File& file, schema::Fields<Row> fields, const char* offsets_name, std::int64_t pairs)
        : rows_(file, std::move(fields)), offsets_(file, schema::integer_field(offsets_name)) {
        expect_size(offsets_.first_column(), pairs + 1);
    }

    // Finds the rows of `count` pairs, and returns how many of those pairs make a batch of moderate size.
    std::int64_t locate(std::int64_t first_pair, std::int64_t count) {
        offsets_.read(first_pair, count + 1, starts_);
        const bool to_the_end = first_pair + count + 1 == offsets_.size();
        if (!std::is_sorted(starts_.begin(), starts_.end()) || starts_.front() < 0 || starts_.back() > rows_.size() ||
            (first_pair == 0 && starts_.front() != 0) || (to_the_end && starts_.back() != rows_.size())) {
            throw hdf5::Error(offsets_.first_column().name() + ": the offsets do not rise from 0 to the table's size");
        }
        const auto past_limit = std::upper_bound(starts_.begin(), starts_.end(), starts_.front() + batch_owned_rows);
        return std::max<std::int64_t>(1, past_limit - starts_.begin() - 1);
    }

    // `pairs` are the first of those that were located.
    void read(std::vector<PairResult>& pairs, std::uint32_t PairResult::* count, std::vector<Row>& rows) {
        for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
            pairs[pair].*count = static_cast<std::uint32_t>(starts_[pair + 1] - starts_[pair]);
        }
        rows_.read(starts_.front(), starts_[pairs.size()] - starts_.front(), rows);
    }

private:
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
    explicit State(const fs::path& source)
        : path(source),
          file(open_file(path)),
          overview(read_overview(file, path)),
          pairs(file, schema::pair_fields(overview.header.definition(), [this](std::string_view column) {
                    return std::ranges::count(file.members(schema::pairs_group), column) > 0;
                })) {
        if (!overview.header.chains) return;
        runs.emplace(file, schema::run_fields(), schema::run_offsets, pairs.size());
        if (!overview.header.definition().has_blocks()) return;
        blocks.emplace(file, schema::block_fields(), schema::block_offsets, pairs.size());
    }

    fs::path path;
    hdf5::File file;
    Overview overview;
    TableReader<PairResult> pairs;
    std::optional<OwnedRowsReader<Run>> runs;
    std::optional<OwnedRowsReader<Block>> blocks;
};

ResultsReader::ResultsReader(const fs::path& path)
    : state_(naming_damage(path, [&] { return std::make_unique<State>(path); })) {}

ResultsReader::~ResultsReader() = default;

const Overview& ResultsReader::overview() const {
    return state_->overview;
}

std::int64_t ResultsReader::row_count() const {
    return state_->pairs.size();
}

std::vector<RecordRow> ResultsReader::records() {
    return naming_damage(state_->path, [&] {
        std::vector<RecordRow> records = TableReader(state_->file, schema::record_fields()).read_all();
        add_texts(state_->file.open_dataset(schema::record_names), records,
                  [](auto& row, auto text) { row.name = text; });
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
    return naming_damage(state_->path, [&] {
        CoverageColumns columns;
        for (const std::string& name : state_->file.members(schema::coverage_group)) {
            columns[name] = TableReader(state_->file, schema::coverage_field(name)).read_all();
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
    naming_damage(state.path, [&] {
        if (with_runs) count = state.runs->locate(first, count);
        if (with_blocks) count = state.blocks->locate(first, count);
        state.pairs.read(first, count, batch.rows);
        check_rows(batch.rows, first, std::ssize(state.overview.sequences));
        for (PairResult& row : batch.rows) schema::add_later_columns(state.overview.header, row);
        if (with_runs) state.runs->read(batch.rows, &PairResult::run_count, batch.runs);
        if (with_blocks) state.blocks->read(batch.rows, &PairResult::block_count, batch.blocks);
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
