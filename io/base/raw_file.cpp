#include "io/base/raw_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/lock.hpp"

namespace lcsk::io {
namespace {

constexpr std::int64_t second_ns = 1'000'000'000;

// Times beyond the years 1678 and 2262 do not fit, and count as those.
std::int64_t nanoseconds_of(const timespec& time) {
    constexpr std::int64_t max_seconds = INT64_MAX / second_ns - 1;
    return std::clamp<std::int64_t>(time.tv_sec, -max_seconds, max_seconds) * second_ns + time.tv_nsec;
}

}  // namespace

void fail_to(std::string_view action, std::string_view name, std::string_view advice) {
    throw WorkError(fmt::format("cannot {} {}: {}{}", action, name, std::strerror(errno), advice));
}

std::optional<RawFile> RawFile::open_to_read(const std::filesystem::path& path) {
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) return RawFile(descriptor, path);
    if (errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG) return std::nullopt;
    fail_to("read", path.native());
}

RawFile RawFile::open_to_update(const std::filesystem::path& path) {
    const int descriptor = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor < 0) fail_to("write", path.native());
    return {descriptor, path};
}

RawFile RawFile::scratch(const std::filesystem::path& folder) {
    const char* chosen = std::getenv("TMPDIR");
    const std::string place = !folder.empty() ? folder.c_str() : chosen != nullptr && *chosen != 0 ? chosen : "/tmp";
    RawFile file(::open(place.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, 0600), "a temporary file in " + place,
                 folder.empty() ? "; set TMPDIR to a folder with room" : "");
    if (file.descriptor() >= 0) return file;
    // NFS has no files without a name.
    remove_dead_temporaries(place);
    const std::filesystem::path path = temporary_path(place);
    file.descriptor_ = Descriptor(::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
    if (file.descriptor() < 0) fail_to(folder.empty() ? "create" : "write", file.name_, file.advice_);
    ::unlink(path.c_str());
    return file;
}

std::uint64_t RawFile::size() const {
    struct stat status = {};
    if (::fstat(descriptor(), &status) != 0) fail_to("read", name_, advice_);
    return static_cast<std::uint64_t>(status.st_size);
}

std::size_t RawFile::read(std::uint64_t offset, std::span<char> bytes) const {
    std::size_t done = 0;
    while (done < bytes.size()) {
        const ssize_t count =
            ::pread(descriptor(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
        if (count == 0) break;
        if (count < 0 && errno != EINTR) fail_to("read", name_, advice_);
        if (count > 0) done += static_cast<std::size_t>(count);
    }
    return done;
}

std::string RawFile::read(std::uint64_t offset, std::size_t count) const {
    std::string bytes(count, '\0');
    bytes.resize(read(offset, bytes));
    return bytes;
}

void RawFile::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
    if (read(offset, {reinterpret_cast<char*>(bytes.data()), bytes.size()}) == bytes.size()) return;
    throw WorkError(name_ + " was cut short");
}

void RawFile::write_at(std::uint64_t offset, std::span<const std::byte> bytes) const {
    write(offset, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

void RawFile::write(std::uint64_t offset, std::string_view bytes) const {
    for (std::size_t done = 0; done < bytes.size();) {
        if (lock_ != nullptr) lock_->confirm();
        const ssize_t count =
            ::pwrite(descriptor(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
        if (count < 0 && errno != EINTR) fail_to("write", name_, advice_);
        if (count > 0) done += static_cast<std::size_t>(count);
    }
}

void RawFile::truncate(std::uint64_t size) const {
    if (lock_ != nullptr) lock_->confirm();
    if (::ftruncate(descriptor(), static_cast<off_t>(size)) != 0) fail_to("write", name_, advice_);
}

// A file system that has no sync answers EINVAL.
void RawFile::sync() const {
    if (::fdatasync(descriptor()) != 0 && errno != EINVAL) fail_to("write", name_, advice_);
}

std::filesystem::path folder_of(const std::filesystem::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

std::filesystem::path behind_links(std::filesystem::path path) {
    constexpr int max_links = 40;
    for (int step = 0; step < max_links; ++step) {
        std::error_code not_a_link;
        const std::filesystem::path target = std::filesystem::read_symlink(path, not_a_link);
        if (not_a_link) break;
        path = path.parent_path() / target;
    }
    return path;
}

void sync_folder(const std::filesystem::path& folder) {
    if (::access(folder.c_str(), R_OK) != 0) return;
    if (const std::optional<RawFile> file = RawFile::open_to_read(folder)) file->sync();
}

void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
    if (std::rename(from.c_str(), to.c_str()) != 0) fail_to("write", to.native());
    sync_folder(folder_of(to));
}

std::optional<FileStamp> stamp_of(const std::string& path) {
    struct stat status = {};
    if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
    return FileStamp{static_cast<std::uint64_t>(status.st_size), status.st_ino, nanoseconds_of(status.st_mtim),
                     nanoseconds_of(status.st_ctim)};
}

// Linux stamps files from a clock that ticks at least every 10 ms. Lustre keeps whole seconds, and FAT even ones.
bool is_old_enough(const FileStamp& stamp, std::int64_t now_ns) {
    const std::int64_t margin = stamp.changed_ns % second_ns == 0 ? 3 * second_ns : second_ns / 20;
    return std::max(stamp.modified_ns, stamp.changed_ns) < now_ns - margin;
}

ReadWatch::ReadWatch(std::string path)
    : path_(std::move(path)),
      start_ns_(std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count()),
      before_(stamp_of(path_)) {}

std::optional<FileStamp> ReadWatch::trusted_stamp() const {
    return before_ && is_old_enough(*before_, start_ns_) && stamp_of(path_) == before_ ? before_ : std::nullopt;
}

}  // namespace lcsk::io
