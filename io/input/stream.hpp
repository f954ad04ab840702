// The stages of reading are ByteSources, each pulling from the one before through a Stream, which adds looking ahead.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "io/input/input_file.hpp"

namespace lcsk::io {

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

    // Gives the file's own bytes, from its start.
    explicit Stream(InputFile& file);
    // Gives the bytes that `source` makes from the file's.
    Stream(InputFile& file, std::unique_ptr<ByteSource> source) : file_(&file), source_(std::move(source)) {}

    InputFile& file() const { return *file_; }

    // Returns the bytes at hand, which are fewer than `least` only at the end. They last until the next `peek`.
    std::string_view peek(std::size_t least = 1) {
        if (end_ - begin_ < least && !ended_) refill(least);
        return {buffer_.get() + begin_, end_ - begin_};
    }
    void consume(std::size_t count) { begin_ += count; }

    // Works as ByteSource::read does. What was not peeked at goes from the source straight to `into`.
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
