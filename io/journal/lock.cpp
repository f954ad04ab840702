#include "io/journal/lock.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <sstream>

#include "io/error.hpp"
#include "io/results/model.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto beat_period = 500ms;
constexpr auto silence_of_the_dead = 3s;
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

// The lock file's one line: "HOST PROCESS SINCE".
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

bool is_beating(const fs::path& path) {
    const std::optional<timespec> first = last_beat(path);
    if (!first || std::time(nullptr) - first->tv_sec > stale_seconds) return false;
    const auto end = std::chrono::steady_clock::now() + silence_of_the_dead;
    while (std::chrono::steady_clock::now() < end) {
        std::this_thread::sleep_for(50ms);
        const std::optional<timespec> now = last_beat(path);
        if (!now) return false;
        if (now->tv_sec != first->tv_sec || now->tv_nsec != first->tv_nsec) return true;
    }
    return false;
}

std::optional<std::string> live_holder(const RawFile& file, int command) {
    const SystemLock lock = system_lock(file, command);
    const Claim claim(file);
    if (lock == SystemLock::held) return claim.in_words();
    if (claim.process <= 0) return std::nullopt;
    if (claim.host == this_host()) {
        if (lock == SystemLock::free || (::kill(claim.process, 0) != 0 && errno == ESRCH)) return std::nullopt;
    }
    return is_beating(file.name()) ? std::optional(claim.in_words()) : std::nullopt;
}

bool still_has_its_name(const RawFile& file) {
    struct stat opened = {};
    struct stat named = {};
    return ::fstat(file.descriptor(), &opened) == 0 && ::stat(file.name().c_str(), &named) == 0 &&
           opened.st_ino == named.st_ino;
}

// A holder removes the file as it leaves, so one that was opened just before may be the wrong one to lock.
RawFile acquire(const fs::path& lock_path, const fs::path& output) {
    while (true) {
        RawFile file = RawFile::open_to_update(lock_path);
        if (const std::optional<std::string> holder = live_holder(file, F_OFD_SETLK)) {
            throw WorkError(fmt::format("{} is in use by another run ({}); wait for it, or choose another output",
                                        output.string(), *holder));
        }
        if (still_has_its_name(file)) return file;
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
    ::close(::dup(file_.descriptor()));  // NFS sends what was written to the server on any close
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
    return file ? live_holder(*file, F_OFD_GETLK) : std::nullopt;
}

}  // namespace lcsk::io
