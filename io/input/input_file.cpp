#include "io/input/input_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace lcsk::io {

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
        pipe_copy_.emplace();
    }
}

std::size_t InputFile::read_at(std::uint64_t offset, std::span<char> into) {
    std::size_t count = 0;
    if (!pipe_copy_) {
        const ssize_t got = TEMP_FAILURE_RETRY(pread(file_.get(), into.data(), into.size(), offset));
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

}  // namespace lcsk::io
