#include "io/base/staged_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "io/base/descriptor.hpp"
#include "io/base/error.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

// Returns 0 or errno. A file system that has no sync answers EINVAL, and then there is nothing more to do.
int sync_path(const fs::path& path) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0) return errno;
    return ::fsync(file.get()) == 0 || errno == EINVAL ? 0 : errno;
}

}  // namespace

fs::path behind_links(fs::path path) {
    constexpr int max_links = 40;
    for (int step = 0; step < max_links; ++step) {
        std::error_code not_a_link;
        const fs::path target = fs::read_symlink(path, not_a_link);
        if (not_a_link) break;
        path = path.parent_path() / target;
    }
    return path;
}

StagedFile::StagedFile(const fs::path& destination, std::string_view ending)
    : destination_(behind_links(destination)), temporary_(fs::path(destination_) += ending) {
    ::unlink(temporary_.c_str());
}

StagedFile::~StagedFile() {
    if (!published_) ::unlink(temporary_.c_str());
}

void StagedFile::publish() {
    int error = sync_path(temporary_);
    struct stat replaced = {};
    if (::stat(destination_.c_str(), &replaced) == 0) ::chmod(temporary_.c_str(), replaced.st_mode & 0777);
    if (error == 0 && std::rename(temporary_.c_str(), destination_.c_str()) != 0) error = errno;
    published_ = error == 0;
    if (published_) {
        error = sync_path(destination_.has_parent_path() ? destination_.parent_path() : ".");
        if (error == EACCES) error = 0;  // A folder may allow writing but not listing.
    }
    if (error != 0) throw WorkError(fmt::format("cannot write {}: {}", destination_.string(), std::strerror(error)));
}

}  // namespace lcsk::io
