// Gives a user's file as raw bytes that can be read more than once, even where it is a pipe.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/core/stop.hpp"
#include "io/base/error.hpp"
#include "io/base/raw_file.hpp"

namespace lcsk::io {

// The input may well be sound, but is past a stated limit.
struct LimitError : InputError {
    using InputError::InputError;
};

// A compressed input is truncated or corrupt.
struct DamageError : InputError {
    using InputError::InputError;
};

// Returns whether the path names a descriptor of this process, such as /dev/stdin, and so means nothing to another.
bool is_descriptor_path(std::string_view path);

// Only one thread at a time may use it.
class InputFile {
public:
    // Messages call it `name`. Throws InputError where it cannot be opened. `stop` must outlive it.
    InputFile(const std::string& path, std::string name, const engine::Stop& stop);

    const std::string& name() const { return name_; }
    const engine::Stop& stop() const { return *stop_; }
    // The size of a pipe is unknown.
    std::optional<std::uint64_t> size() const { return size_; }
    // Returns where the last read ended.
    std::uint64_t position() const { return position_; }

    // Returns how much it read, and 0 at the end. In a pipe, `offset` is at most what has been read before.
    std::size_t read_at(std::uint64_t offset, std::span<char> into);

    // Throws InputError, with the file's name in front.
    [[noreturn]] void refuse(std::string_view cause) const;

private:
    std::size_t read_pipe(std::span<char> into);
    [[noreturn]] void refuse_with_errno() const;

    std::string name_;
    const engine::Stop* stop_;
    Descriptor file_;
    std::optional<std::uint64_t> size_;
    std::uint64_t position_ = 0;

    std::optional<ScratchFile> pipe_copy_;
    std::uint64_t copied_bytes_ = 0;
    bool pipe_ended_ = false;
};

}  // namespace lcsk::io
