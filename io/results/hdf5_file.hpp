// The little of HDF5 that results need: root attributes, and one-dimensional datasets with the standard filters.
// The library's own header, its traps and its error stack stay behind this one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/base/raw_file.hpp"

namespace lcsk::io::hdf5 {

inline constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";

// Held during every use of the library, whose default build is not thread-safe, and never across a call out of this
// file. A thread may take it again. Each File and Dataset is still for one thread at a time.
class LibraryLock {
public:
    LibraryLock();
    LibraryLock(const LibraryLock&) = delete;
    LibraryLock& operator=(const LibraryLock&) = delete;
    ~LibraryLock();
};

// The message gives the part of the file and the cause; the caller adds the file's name.
struct Error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// The system refused or failed, which says nothing about what the file holds.
struct SystemError : Error {
    using Error::Error;
};

// The file bears the mark that a writer sets as it opens it, and clears as it closes it.
struct OpenForWriting : Error {
    using Error::Error;
};

struct Type {
    enum class Kind : std::uint8_t { integer, fraction, enumeration, text };

    Kind kind = Kind::integer;
    std::size_t bytes = sizeof(std::int64_t);
    std::span<const std::string_view> words = {};  // An enumeration has these names, from the value 0 on.

    // A chunk has at most 128 KiB before filtering, unless a single value is larger. All numbers have as many rows.
    constexpr std::size_t chunk_rows() const {
        return std::max<std::size_t>(1, (std::size_t{128} << 10) / std::max(bytes, sizeof(std::int64_t)));
    }
};

// May be called from several threads at once.
std::string encode_chunk(std::span<const std::uint8_t> values, const Type& type);
// Decodes into `values`, which has the chunk's size. Returns false for a damaged chunk.
bool decode_chunk(std::span<const std::uint8_t> encoded, const Type& type, std::span<std::uint8_t> values);

void close_handle(std::int64_t id);
using Handle = Owned<std::int64_t, close_handle>;

class Dataset {
public:
    Dataset(Handle handle, std::string name, std::int64_t size)
        : handle_(std::move(handle)), name_(std::move(name)), size_(size) {}

    std::int64_t size() const { return size_; }
    std::size_t stored_value_bytes() const;

    // The values from `row` to the end of its chunk, valid until the next call. Every call must give the same `type`.
    std::span<const std::uint8_t> read_from(std::int64_t row, const Type& type);
    // Stores a chunk that encode_chunk has filtered. Only the dataset's last may be short of rows.
    void write_chunk(std::int64_t first, std::int64_t rows, std::string_view encoded);
    // A failed write may show only here.
    void close();

private:
    bool read_own_chunk(std::int64_t first, const Type& type);
    void read_through_library(std::int64_t first, std::int64_t count, const Type& type);

    Handle handle_;
    std::string name_;
    std::int64_t size_;
    std::int64_t chunk_rows_ = 0;
    bool has_own_filters_ = false;  // False where another tool has stored the dataset in a way of its own.
    std::vector<std::uint8_t> chunk_;
    std::int64_t chunk_first_ = -1;
};

class File {
public:
    static File create(const std::filesystem::path& path);
    static File open(const std::filesystem::path& path);

    // `name` is a path such as /pairs/score, whose groups are made as needed.
    Dataset create_dataset(const std::string& name, const Type& type, std::size_t chunk_rows);
    Dataset open_dataset(const std::string& name) const;
    bool has_dataset(const std::string& name) const;
    std::vector<std::string> members(const std::string& group) const;

    bool has_attribute(const char* name) const;
    void write_attribute(const char* name, const Type& type, const void* value);
    void read_attribute(const char* name, const Type& type, void* number) const;
    std::string read_text_attribute(const char* name) const;

    // Its datasets must be closed first. A failed write may show only here.
    void close();

private:
    explicit File(Handle handle) : handle_(std::move(handle)) {}

    Handle handle_;
};

}  // namespace lcsk::io::hdf5
