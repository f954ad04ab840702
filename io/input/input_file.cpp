#include "io/input/input_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

namespace lcsk::io {
namespace {

// A buffer starts small, as jobs may have a great many tiny files, and grows to what still fits the level 2 cache.
constexpr std::size_t first_capacity = 2 * Stream::max_look_ahead;
constexpr std::size_t last_capacity = std::size_t{256} << 10;

class FileSource final : public ByteSource {
public:
    explicit FileSource(InputFile& file) : file_(file) {}

    std::size_t read(std::span<char> into) override {
        const std::size_t count = file_.read_at(offset_, into);
        offset_ += count;
        return count;
    }

private:
    InputFile& file_;
    std::uint64_t offset_ = 0;
};

}  // namespace

bool is_descriptor_path(std::string_view path) {
    return path == "/dev/stdin" || path.starts_with("/dev/fd/") || path.starts_with("/proc/self/fd/");
}

// Without O_NONBLOCK, opening a named pipe would wait for its writer and ignore a stop. Standard input is not
// opened by name, which fails for a socket and for another user's pipe.
InputFile::InputFile(const std::string& path, std::string name, const engine::Stop& stop)
    : name_(std::move(name)),
      stop_(&stop),
      file_(path == "/dev/stdin" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                 : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY)) {
    if (file_.get() < 0 && errno == ENOENT) {
        struct stat link{};
        refuse(lstat(path.c_str(), &link) == 0 ? "a symbolic link to a missing file" : "no such file");
    }
    struct stat status{};
    if (file_.get() < 0 || fstat(file_.get(), &status) != 0) refuse_with_errno();
    if (S_ISDIR(status.st_mode)) refuse("a folder, where a file is needed");
    if (S_ISREG(status.st_mode)) {
        size_ = status.st_size;
    } else {
        pipe_copy_ = RawFile::scratch();
    }
}

std::size_t InputFile::read_at(std::uint64_t offset, std::span<char> into) {
    std::size_t count = 0;
    if (!pipe_copy_) {
        if (is_narrowed_) into = into.first(std::min<std::uint64_t>(into.size(), *size_ - std::min(offset, *size_)));
        const ssize_t got = TEMP_FAILURE_RETRY(pread(file_.get(), into.data(), into.size(), start_ + offset));
        if (got < 0) refuse_with_errno();
        count = got;
    } else if (offset < copied_bytes_) {
        count = std::min<std::uint64_t>(into.size(), copied_bytes_ - offset);
        pipe_copy_->read_at(offset, std::as_writable_bytes(into.first(count)));
    } else if (!pipe_ended_) {
        count = read_pipe(into);
        pipe_copy_->write_at(copied_bytes_, std::as_bytes(into.first(count)));
        copied_bytes_ += count;
        pipe_ended_ = count == 0;
    }
    position_ = offset + count;
    return count;
}

std::size_t InputFile::read_pipe(std::span<char> into) {
    constexpr int poll_interval_ms = 100;
    for (;;) {
        stop_->check();
        pollfd waiting{file_.get(), POLLIN, 0};
        if (poll(&waiting, 1, poll_interval_ms) <= 0) continue;
        const ssize_t count = read(file_.get(), into.data(), into.size());
        if (count >= 0) return count;
        if (errno != EINTR && errno != EAGAIN) refuse_with_errno();
    }
}

void InputFile::refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", name_, cause));
}

void InputFile::refuse_with_errno() const {
    refuse("cannot be read: " + std::generic_category().message(errno));
}

Stream::Stream(InputFile& file) : Stream(file, std::make_unique<FileSource>(file)) {}

void Stream::refill(std::size_t least) {
    const std::size_t held = end_ - begin_;
    if (capacity_ < last_capacity && end_ >= capacity_ / 2) {
        capacity_ = capacity_ == 0 ? first_capacity : last_capacity;
        auto larger = std::make_unique_for_overwrite<char[]>(capacity_);
        std::copy_n(buffer_.get() + begin_, held, larger.get());
        buffer_ = std::move(larger);
    } else {
        std::memmove(buffer_.get(), buffer_.get() + begin_, held);
    }
    begin_ = 0;
    end_ = held;
    while (end_ < least && !ended_) {
        file_->stop().check();
        const std::size_t count = source_->read({buffer_.get() + end_, capacity_ - end_});
        end_ += count;
        ended_ = count == 0;
    }
}

std::size_t Stream::read(std::span<char> into) {
    if (begin_ == end_) return ended_ ? 0 : source_->read(into);
    const std::size_t count = std::min(into.size(), end_ - begin_);
    std::memcpy(into.data(), buffer_.get() + begin_, count);
    begin_ += count;
    return count;
}

}  // namespace lcsk::io
