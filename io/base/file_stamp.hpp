// Tells without reading a file whether it has changed, as git does: by its size, its inode and both of its times.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace lcsk::io {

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
