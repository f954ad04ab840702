#include "io/base/staged_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <charconv>
#include <ctime>

#include "io/base/lock.hpp"
#include "io/base/system.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view temporary_prefix = ".lcsk-";
constexpr std::string_view temporary_ending = ".tmp";
// Whether another host's process lives cannot be asked, and its lock may not reach here. So long unwritten, it is dead.
constexpr std::time_t abandoned_seconds = std::time_t{6} * 3600;

// Takes "-NUMBER" off the end of `name`.
std::optional<std::int64_t> take_number(std::string_view& name) {
    const std::size_t dash = name.rfind('-');
    if (dash == std::string_view::npos) return std::nullopt;
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(name.data() + dash + 1, name.data() + name.size(), number);
    if (error != std::errc() || end != name.data() + name.size()) return std::nullopt;
    name = name.substr(0, dash);
    return number;
}

bool is_dead_temporary(const fs::path& path) {
    const std::string file_name = path.filename();
    std::string_view name = file_name;
    if (!name.starts_with(temporary_prefix) || !name.ends_with(temporary_ending)) return false;
    name = name.substr(temporary_prefix.size(), name.size() - temporary_prefix.size() - temporary_ending.size());
    const std::optional<std::int64_t> process = take_number(name) ? take_number(name) : std::nullopt;
    struct stat status = {};
    if (!process || ::lstat(path.c_str(), &status) != 0) return false;

    // The lock also speaks for a container that has this host's name, and process ids of its own.
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
    if (system_lock(file.get(), F_OFD_GETLK) == SystemLock::held) return false;
    return (name == host_name() && !process_exists(static_cast<pid_t>(*process))) ||
           std::time(nullptr) - status.st_mtime > abandoned_seconds;
}

}  // namespace

fs::path temporary_path(const fs::path& folder) {
    // Counted from the time, since a dead process of the same id may have left its files.
    static std::atomic<std::int64_t> next = std::chrono::system_clock::now().time_since_epoch().count();
    return folder / fmt::format("{}{}-{}-{}{}", temporary_prefix, host_name(), ::getpid(), next++, temporary_ending);
}

void remove_dead_temporaries(const fs::path& folder) {
    std::error_code error;
    for (fs::directory_iterator file(folder, error); file != fs::directory_iterator(); file.increment(error)) {
        if (is_dead_temporary(file->path())) ::unlink(file->path().c_str());
    }
}

bool remove_staged(const OutputLock& lock, std::string_view signature) {
    const fs::path path = behind_links(lock.output()) += temporary_ending;
    std::error_code absent;
    if (fs::is_regular_file(path, absent) && ::access(path.c_str(), R_OK) == 0) {
        const std::optional<RawFile> file = RawFile::open_to_read(path);
        const std::string start = file ? file->read(0, signature.size()) : "";
        // The start of a file may be written last.
        if (!signature.starts_with(start) && start.find_first_not_of('\0') != std::string::npos) return false;
    }
    lock.remove(path);
    return true;
}

StagedFile::StagedFile(const fs::path& destination)
    : destination_(behind_links(destination)), temporary_(temporary_path(folder_of(destination_))) {
    remove_dead_temporaries(folder_of(destination_));
}

StagedFile::StagedFile(const OutputLock& lock, std::string_view signature) : StagedFile(lock.output()) {
    lock_ = &lock;
    lock.confirm();
    if (remove_staged(lock, signature)) temporary_ = fs::path(destination_) += temporary_ending;
}

StagedFile::~StagedFile() {
    if (published_) return;
    lock_ != nullptr ? lock_->remove(temporary_) : void(::unlink(temporary_.c_str()));
}

Descriptor StagedFile::create() const {
    Descriptor file(::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (file.get() >= 0) system_lock(file.get(), F_OFD_SETLK);
    return file;
}

void StagedFile::publish() {
    if (lock_ != nullptr) lock_->confirm();
    const Descriptor file(::open(temporary_.c_str(), O_RDONLY | O_CLOEXEC));
    // A file system that has no sync answers EINVAL.
    if (file.get() < 0 || (::fsync(file.get()) != 0 && errno != EINVAL)) fail_to("write", destination_.native());
    struct stat replaced = {};
    if (::stat(destination_.c_str(), &replaced) == 0) ::fchmod(file.get(), replaced.st_mode & 0777);
    lock_ != nullptr ? lock_->rename(temporary_, destination_) : rename_durably(temporary_, destination_);
    published_ = true;
}

}  // namespace lcsk::io
