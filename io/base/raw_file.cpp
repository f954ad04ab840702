#include "io/base/raw_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "io/base/error.hpp"

namespace lcsk::io {
namespace {

[[noreturn]] void fail(std::string_view action, std::string_view name) {
    throw WorkError(fmt::format("cannot {} {}: {}", action, name, std::strerror(errno)));
}

}  // namespace

std::optional<RawFile> RawFile::open_to_read(const std::filesystem::path& path) {
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) return RawFile(descriptor, path);
    if (errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG) return std::nullopt;
    fail("read", path.native());
}

RawFile RawFile::open_to_update(const std::filesystem::path& path) {
    const int descriptor = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor < 0) fail("write", path.native());
    return {descriptor, path};
}

RawFile RawFile::scratch(const std::filesystem::path& folder) {
    std::string path = folder / ".lcsk-XXXXXX";
    std::string name = "a temporary file in " + folder.string();
    const int descriptor = ::mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0) fail("write", name);
    ::unlink(path.c_str());
    return {descriptor, std::move(name)};
}

std::uint64_t RawFile::size() const {
    struct stat status = {};
    if (::fstat(descriptor(), &status) != 0) fail("read", name_);
    return static_cast<std::uint64_t>(status.st_size);
}

std::size_t RawFile::read(std::uint64_t offset, std::span<char> bytes) const {
    std::size_t done = 0;
    while (done < bytes.size()) {
        const ssize_t count =
            ::pread(descriptor(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
        if (count == 0) break;
        if (count < 0 && errno != EINTR) fail("read", name_);
        if (count > 0) done += static_cast<std::size_t>(count);
    }
    return done;
}

void RawFile::write(std::uint64_t offset, std::string_view bytes) const {
    for (std::size_t done = 0; done < bytes.size();) {
        const ssize_t count =
            ::pwrite(descriptor(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
        if (count < 0 && errno != EINTR) fail("write", name_);
        if (count > 0) done += static_cast<std::size_t>(count);
    }
}

void RawFile::truncate(std::uint64_t size) const {
    if (::ftruncate(descriptor(), static_cast<off_t>(size)) != 0) fail("write", name_);
}

// A file system that has no sync answers EINVAL.
void RawFile::sync() const {
    if (::fdatasync(descriptor()) != 0 && errno != EINVAL) fail("write", name_);
}

std::filesystem::path folder_of(const std::filesystem::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

void sync_folder(const std::filesystem::path& folder) {
    if (::access(folder.c_str(), R_OK) != 0) return;
    if (const std::optional<RawFile> file = RawFile::open_to_read(folder)) file->sync();
}

}  // namespace lcsk::io
