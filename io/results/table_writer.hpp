// Streams rows into one dataset for each field, a few chunks at a time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/results/hdf5_file.hpp"
#include "io/results/schema.hpp"

namespace lcsk::io {

// Writes columns of equal length. Their chunks are compressed in parallel and written in order.
class ColumnsWriter {
public:
    explicit ColumnsWriter(hdf5::File& file) : file_(file) {}

    // All columns must be added before any row.
    void add_column(std::string name, const hdf5::Type& type);
    // Adds `count` rows. fill(column, first, rows, values) gives a range of them for one column, into zeroed memory.
    using Fill = std::function<void(std::size_t column, std::size_t first, std::size_t rows, std::uint8_t* values)>;
    void append(std::size_t count, const Fill& fill);
    void finish();

private:
    struct PendingColumn {
        std::string name;
        hdf5::Type type;
        std::vector<std::uint8_t> pending;
        std::optional<hdf5::Dataset> dataset;  // It is made late, so that a short table gets one chunk of its own size.
    };

    void write_pending();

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
                 const std::function<std::string_view(std::size_t)>& text_of);

}  // namespace lcsk::io
