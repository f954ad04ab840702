// The little of HDF5 that results need: root attributes, and one-dimensional datasets with the standard filters.
// The library's own header, its traps and its error stack stay behind this one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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

    std::size_t shuffle_bytes() const { return kind == Kind::text ? 1 : bytes; }
};

// A chunk has at most this size before filtering, unless a single value is larger.
inline constexpr std::size_t chunk_bytes_limit = std::size_t{128} << 10;

// `shuffle_bytes` is 8 for values of that size, or 1 for no shuffle. May be called from several threads at once.
void encode_chunk(std::span<const std::uint8_t> values, std::size_t shuffle_bytes, std::vector<std::uint8_t>& encoded);
// Decodes into `values`, which has the chunk's size. Returns false for a damaged chunk.
bool decode_chunk(std::span<const std::uint8_t> encoded, std::size_t shuffle_bytes, std::span<std::uint8_t> values);

// Owns one of the library's identifiers.
class Handle {
public:
    explicit Handle(std::int64_t id = -1) : id_(id) {}
    Handle(Handle&& other) noexcept : id_(other.release()) {}
    Handle& operator=(Handle&& other) noexcept {
        std::swap(id_, other.id_);
        return *this;
    }
    ~Handle();

    std::int64_t get() const { return id_; }
    std::int64_t release() { return std::exchange(id_, -1); }

private:
    std::int64_t id_;
};

class Dataset {
public:
    Dataset(Handle handle, std::string name, std::int64_t size)
        : handle_(std::move(handle)), name_(std::move(name)), size_(size) {}

    const std::string& name() const { return name_; }
    std::int64_t size() const { return size_; }
    std::size_t stored_value_bytes() const;

    // Every call must give the same `type`. Keeps the last chunk that it decoded.
    void read(std::int64_t first, std::size_t count, const Type& type, void* values);
    // Adds `rows` rows as one chunk that encode_chunk has filtered. Only the last chunk may be short of rows.
    void append_chunk(std::span<const std::uint8_t> encoded, std::size_t rows);
    // A failed write may show only here.
    void close();

private:
    void load_chunk(std::int64_t first, const Type& type);
    void read_through_library(std::int64_t first, std::size_t count, const Type& type, void* values) const;

    Handle handle_;
    std::string name_;
    std::int64_t size_;
    std::optional<std::size_t> chunk_rows_;  // 0 where another tool has stored the dataset in a way of its own.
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
    void create_group(const std::string& name);
    std::vector<std::string> members(const std::string& group) const;

    bool has_attribute(const char* name) const;
    void write_attribute(const char* name, std::int64_t value);
    void write_attribute(const char* name, double value);
    void write_attribute(const char* name, std::string_view value);
    void read_attribute(const char* name, std::int64_t& value) const;
    void read_attribute(const char* name, double& value) const;
    void read_attribute(const char* name, std::string& value) const;

    // Its datasets must be closed first. A failed write may show only here.
    void close();

private:
    explicit File(Handle handle) : handle_(std::move(handle)) {}

    Handle handle_;
};

}  // namespace lcsk::io::hdf5
