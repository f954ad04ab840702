// Open files and their paths. A failed read or write is a WorkError that names the file.
#pragma once

#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace lcsk::io {

class OutputLock;

// Owns what a library knows by a number. A negative one stands for none.
template <class Number, auto dispose>
class Owned {
public:
    explicit Owned(Number number = -1) : number_(number) {}
    Owned(Owned&& other) noexcept : number_(other.release()) {}
    Owned& operator=(Owned&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Owned() {
        if (number_ >= 0) dispose(number_);
    }

    Number get() const { return number_; }
    Number release() { return std::exchange(number_, -1); }

private:
    Number number_;
};

using Descriptor = Owned<int, ::close>;

struct ByteRange {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
};

// Read and written at explicit offsets. Threads may use distinct ranges at once.
class RawFile {
public:
    // Nothing if there is no such file.
    static std::optional<RawFile> open_to_read(const std::filesystem::path& path);
    // Creates the file if need be, and keeps what it holds. An output or its journal is opened by OutputLock::open.
    static RawFile open_to_update(const std::filesystem::path& path);
    // A file without a name, which goes with the process however that ends. By default it lies in $TMPDIR.
    static RawFile scratch(const std::filesystem::path& folder = {});

    int descriptor() const { return descriptor_.get(); }
    const std::string& name() const { return name_; }
    std::uint64_t size() const;

    // Fills `bytes` unless the file ends first, and returns how many were read.
    std::size_t read(std::uint64_t offset, std::span<char> bytes) const;
    // Up to `count` bytes.
    std::string read(std::uint64_t offset, std::size_t count) const;
    void write(std::uint64_t offset, std::string_view bytes) const;
    // For arrays that this process reads back. A read past the end fails.
    void read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
    void write_at(std::uint64_t offset, std::span<const std::byte> bytes) const;
    void truncate(std::uint64_t size) const;
    void sync() const;

private:
    friend OutputLock;

    RawFile(int descriptor, std::string name, std::string_view advice = {})
        : descriptor_(descriptor), name_(std::move(name)), advice_(advice) {}

    Descriptor descriptor_;
    std::string name_;
    std::string_view advice_;  // A literal that ends every error message.
    const OutputLock* lock_ = nullptr;
};

// A scratch file in $TMPDIR, as a member that can be made by default.
struct ScratchFile : RawFile {
    ScratchFile() : RawFile(scratch()) {}
};

// Throws the WorkError "cannot ACTION NAME: ", with errno's words.
[[noreturn]] void fail_to(std::string_view action, std::string_view name, std::string_view advice = {});

// "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& path);
// Follows links even where the last one leads to nothing yet.
std::filesystem::path behind_links(std::filesystem::path path);

// Makes the names in a folder survive a power cut, where the folder allows it.
void sync_folder(const std::filesystem::path& folder);
// Replaces `to`, and syncs its folder.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

// Tells without reading a file whether it has changed, as git does: by its size, its inode and both of its times.
// The device is left out, since its number differs between the nodes of a cluster, and after a restart.
struct FileStamp {
    std::uint64_t bytes = 0;
    std::uint64_t inode = 0;
    std::int64_t modified_ns = 0;
    std::int64_t changed_ns = 0;  // Every write sets this time, and no program can set it back.

    bool operator==(const FileStamp&) const = default;
};

// Nothing unless the path leads to a regular file.
std::optional<FileStamp> stamp_of(const std::string& path);

// Whether a write at `now_ns` or later must change the stamp. One within the same tick of the file system's
// clock as the write before would not.
bool is_old_enough(const FileStamp& stamp, std::int64_t now_ns);

// Made just before a file is read, and asked just after.
class ReadWatch {
public:
    explicit ReadWatch(std::string path);

    // The stamp that vouches for what was read, unless the file was written meanwhile or a moment before.
    std::optional<FileStamp> trusted_stamp() const;

private:
    std::string path_;
    std::int64_t start_ns_;
    std::optional<FileStamp> before_;
};

}  // namespace lcsk::io
