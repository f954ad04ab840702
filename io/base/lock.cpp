#include "io/base/lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <sstream>

#include "io/base/error.hpp"
#include "io/results/model.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto beat_period = 500ms;
constexpr auto silence_of_the_dead = 3s;
// A holder that still has the system's lock may only be stalled, and is given longer.
constexpr auto silence_under_system_lock = 10s;
// A claim this old is not worth watching, however the clocks of two machines differ.
constexpr std::time_t stale_seconds = 600;

std::string this_host() {
    std::array<char, 256> name{};
    return ::gethostname(name.data(), name.size() - 1) == 0 && name[0] != 0 ? name.data() : "unknown";
}

std::string read_claim(const RawFile& file) {
    std::string text(512, '\0');
    text.resize(file.read(0, text));
    return text;
}

// The lock file has one line: "HOST PROCESS SINCE".
struct Claim {
    std::string host;
    pid_t process = 0;
    std::string since;

    explicit Claim(const RawFile& file) { std::istringstream(read_claim(file)) >> host >> process >> since; }

    std::string in_words() const {
        if (process <= 0) return "a process that has just started";
        return fmt::format("process {} on {}, since {}", process, host, since);
    }
};

enum class SystemLock { free, held, unsupported };

// `command` is F_OFD_SETLK to take the lock, or F_OFD_GETLK to ask.
SystemLock system_lock(const RawFile& file, int command) {
    struct flock whole = {};
    whole.l_type = F_WRLCK;
    if (::fcntl(file.descriptor(), command, &whole) != 0) {
        return errno == EAGAIN || errno == EACCES ? SystemLock::held : SystemLock::unsupported;
    }
    return command == F_OFD_GETLK && whole.l_type != F_UNLCK ? SystemLock::held : SystemLock::free;
}

// Opening the file anew makes NFS ask the server.
std::optional<timespec> last_beat(const fs::path& path) {
    const std::optional<RawFile> file = RawFile::open_to_read(path);
    struct stat status = {};
    if (!file || ::fstat(file->descriptor(), &status) != 0) return std::nullopt;
    return status.st_mtim;
}

bool is_beating(const fs::path& path, SystemLock lock) {
    const std::optional<timespec> first = last_beat(path);
    if (!first) return false;
    const bool stale = std::time(nullptr) - first->tv_sec > stale_seconds;
    if (stale && lock != SystemLock::held) return false;
    const auto end = std::chrono::steady_clock::now() +
                     (stale || lock != SystemLock::held ? silence_of_the_dead : silence_under_system_lock);
    while (std::chrono::steady_clock::now() < end) {
        std::this_thread::sleep_for(50ms);
        const std::optional<timespec> now = last_beat(path);
        if (!now) return false;
        if (now->tv_sec != first->tv_sec || now->tv_nsec != first->tv_nsec) return true;
    }
    return false;
}

// An NFS version 3 server keeps the lock of a dead host until that host returns, so a held lock alone proves no life.
std::optional<std::string> live_holder(const RawFile& file, SystemLock lock) {
    const Claim claim(file);
    if (claim.process <= 0) return lock == SystemLock::held ? std::optional(claim.in_words()) : std::nullopt;
    if (claim.host == this_host()) {
        const bool exists = ::kill(claim.process, 0) == 0 || errno != ESRCH;
        if (lock == SystemLock::held && exists) return claim.in_words();
        if (lock == SystemLock::free || (lock == SystemLock::unsupported && !exists)) return std::nullopt;
    }
    return is_beating(file.name(), lock) ? std::optional(Claim(file).in_words()) : std::nullopt;
}

bool still_has_its_name(const RawFile& file) {
    struct stat opened = {};
    struct stat named = {};
    return ::fstat(file.descriptor(), &opened) == 0 && ::stat(file.name().c_str(), &named) == 0 &&
           opened.st_ino == named.st_ino;
}

// The lock file of another user's run may be closed to writing, and then it is only asked about.
std::optional<RawFile> open_if_read_only(const fs::path& lock_path) {
    if (::access(lock_path.c_str(), W_OK) == 0 || errno != EACCES) return std::nullopt;
    return RawFile::open_to_read(lock_path);
}

// A holder removes the file as it leaves, so one that was opened just before may be the wrong one to lock. The file of
// a dead holder that cannot be locked is removed, and a new one takes its name.
RawFile acquire(const fs::path& lock_path, const fs::path& output) {
    while (true) {
        std::optional<RawFile> read_only = open_if_read_only(lock_path);
        const bool writable = !read_only;
        RawFile file = read_only ? std::move(*read_only) : RawFile::open_to_update(lock_path);
        const SystemLock lock = system_lock(file, writable ? F_OFD_SETLK : F_OFD_GETLK);
        if (const std::optional<std::string> holder = live_holder(file, lock)) {
            throw WorkError(fmt::format("{} is in use by another run ({}); wait for it, or choose another output",
                                        output.string(), *holder));
        }
        if (!still_has_its_name(file)) continue;
        if (writable && lock != SystemLock::held) return file;
        if (::unlink(lock_path.c_str()) != 0 && errno != ENOENT) {
            throw WorkError(fmt::format("cannot remove {}, which a run that has ended left behind: {}",
                                        lock_path.string(), std::strerror(errno)));
        }
    }
}

}  // namespace

OutputLock::OutputLock(const fs::path& lock_path, const fs::path& output)
    : claim_(fmt::format("{} {} {}\n", this_host(), ::getpid(), utc_now())), file_(acquire(lock_path, output)) {
    try {
        file_.write(0, claim_);
        if (file_.size() > claim_.size()) file_.truncate(claim_.size());
    } catch (const WorkError&) {
        ::unlink(lock_path.c_str());
        throw;
    }
    ::close(::dup(file_.descriptor()));  // NFS sends what was written to the server on any close.
    heartbeat_.emplace(beat_period, [this] { ::futimens(file_.descriptor(), nullptr); });
}

OutputLock::~OutputLock() {
    heartbeat_.reset();
    if (is_ours()) ::unlink(file_.name().c_str());
}

bool OutputLock::is_ours() const {
    try {
        const std::optional<RawFile> file = RawFile::open_to_read(file_.name());
        return !file || read_claim(*file) == claim_;
    } catch (const WorkError&) {
        return false;
    }
}

void OutputLock::confirm() const {
    if (!is_ours()) throw WorkError(fmt::format("another run has taken over {}", file_.name()));
}

std::optional<std::string> OutputLock::holder(const fs::path& lock_path) {
    const std::optional<RawFile> file = RawFile::open_to_read(lock_path);
    return file ? live_holder(*file, system_lock(*file, F_OFD_GETLK)) : std::nullopt;
}

}  // namespace lcsk::io
