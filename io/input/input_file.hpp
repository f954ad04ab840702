// A user's file as raw bytes that can be read more than once, even where it is a pipe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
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

// Whether the path names a descriptor of this process, such as /dev/stdin, and so means nothing to another.
bool is_descriptor_path(std::string_view path);

// One thread at a time.
class InputFile {
public:
    // Messages call it `name`. Throws InputError where it cannot be opened. `stop` must outlive it.
    InputFile(const std::string& path, std::string name, const engine::Stop& stop);

    const std::string& name() const { return name_; }
    const engine::Stop& stop() const { return *stop_; }
    // The size of a pipe is unknown.
    std::optional<std::uint64_t> size() const { return size_; }
    // Where the last read ended.
    std::uint64_t position() const { return position_; }

    // Makes a range of a regular file pass for all of it.
    void narrow_to(std::uint64_t begin, std::uint64_t end) {
        start_ = begin;
        size_ = end - begin;
        is_narrowed_ = true;
    }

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
    std::uint64_t start_ = 0;
    bool is_narrowed_ = false;

    std::optional<RawFile> pipe_copy_;
    std::uint64_t copied_bytes_ = 0;
    bool pipe_ended_ = false;
};

// The stages of reading are ByteSources, each pulling from the one before through a Stream, which adds looking ahead.
class ByteSource {
public:
    virtual ~ByteSource() = default;

    // Fills the start of `into` and returns the count, which is 0 only at the end and on every call after it.
    virtual std::size_t read(std::span<char> into) = 0;
};

class Stream {
public:
    // `peek` can be asked for no more than this.
    static constexpr std::size_t max_look_ahead = 8192;

    // The file's own bytes, from its start.
    explicit Stream(InputFile& file);
    // The bytes that `source` makes from the file's.
    Stream(InputFile& file, std::unique_ptr<ByteSource> source) : file_(&file), source_(std::move(source)) {}

    InputFile& file() const { return *file_; }

    // The bytes at hand, which are fewer than `least` only at the end. They last until the next `peek`.
    std::string_view peek(std::size_t least = 1) {
        if (end_ - begin_ < least && !ended_) refill(least);
        return {buffer_.get() + begin_, end_ - begin_};
    }
    void consume(std::size_t count) { begin_ += count; }

    // As ByteSource::read. What was not peeked at goes from the source straight to `into`.
    std::size_t read(std::span<char> into);

private:
    void refill(std::size_t least);

    InputFile* file_;
    std::unique_ptr<ByteSource> source_;
    std::unique_ptr<char[]> buffer_;
    std::size_t capacity_ = 0;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    bool ended_ = false;
};

}  // namespace lcsk::io
