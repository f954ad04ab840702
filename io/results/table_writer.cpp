#include "io/results/table_writer.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "io/results/chunk_filters.hpp"

namespace lcsk::io {
namespace {

// Each column holds so many between two writes. With all of a file's tables open, this sets
// ResultsWriter::memory_bytes.
constexpr std::size_t pending_chunks = 3;

}  // namespace

void ColumnsWriter::add_column(std::string name, const hdf5::Type& type) {
    columns_.push_back({std::move(name), type, {}, {}});
    const std::size_t value_bytes = std::max(type.bytes, sizeof(std::int64_t));
    chunk_rows_ = std::min(chunk_rows_, std::max<std::size_t>(1, hdf5::chunk_bytes_limit / value_bytes));
}

void ColumnsWriter::append(std::size_t count, const Fill& fill) {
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

void ColumnsWriter::finish() {
    if (!columns_.front().dataset) chunk_rows_ = std::clamp<std::size_t>(pending_rows_, 1, chunk_rows_);
    write_pending();
    for (PendingColumn& column : columns_) column.dataset->close();
    columns_.clear();
    encoded_.clear();
}

void ColumnsWriter::write_pending() {
    const std::size_t chunks = (pending_rows_ + chunk_rows_ - 1) / chunk_rows_;
    // HDF5 stores the last chunk at its full size too.
    for (PendingColumn& column : columns_) column.pending.resize(chunks * chunk_rows_ * column.type.bytes);
    encoded_.resize(columns_.size() * chunks);

    const auto encode = [&](std::size_t task) {
        const PendingColumn& column = columns_[task / chunks];
        const std::size_t bytes = chunk_rows_ * column.type.bytes;
        hdf5::encode_chunk(std::span(column.pending).subspan(task % chunks * bytes, bytes), column.type.shuffle_bytes(),
                           encoded_[task]);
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

}  // namespace lcsk::io
