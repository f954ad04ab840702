#include "io/base/file_stamp.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace lcsk::io {
namespace {

constexpr std::int64_t second_ns = 1'000'000'000;

// Times beyond the years 1678 and 2262 do not fit, and count as those.
std::int64_t nanoseconds_of(const timespec& time) {
    constexpr std::int64_t max_seconds = INT64_MAX / second_ns - 1;
    return std::clamp<std::int64_t>(time.tv_sec, -max_seconds, max_seconds) * second_ns + time.tv_nsec;
}

}  // namespace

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
