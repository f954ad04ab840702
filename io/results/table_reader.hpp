// Reads ranges of rows from one dataset for each field.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "io/results/chunk_filters.hpp"
#include "io/results/hdf5_file.hpp"
#include "io/results/schema.hpp"

namespace lcsk::io {

inline void expect_size(const hdf5::Dataset& dataset, std::int64_t rows) {
    if (dataset.size() == rows) return;
    throw hdf5::Error(dataset.name() + ": " + std::to_string(dataset.size()) + " rows, where " + std::to_string(rows) +
                      " belong");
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

// Calls take(row, text) for each row of a dataset of fixed-length text.
inline void read_texts(hdf5::Dataset dataset, const std::function<void(std::size_t, std::string_view)>& take) {
    const std::size_t width = std::max<std::size_t>(1, dataset.stored_value_bytes());
    const std::size_t step = std::max<std::size_t>(1, hdf5::chunk_bytes_limit / width);
    const std::size_t size = dataset.size();
    std::string values;
    for (std::size_t first = 0; first < size; first += step) {
        const std::size_t count = std::min(step, size - first);
        values.resize(count * width);
        dataset.read(static_cast<std::int64_t>(first), count, {hdf5::Type::Kind::text, width}, values.data());
        for (std::size_t row = 0; row < count; ++row) {
            const std::string_view padded = std::string_view(values).substr(row * width, width);
            take(first + row, padded.substr(0, padded.find('\0')));
        }
    }
}

}  // namespace lcsk::io
