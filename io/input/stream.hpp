// The stages of reading are Sources, each pulling from the one before through a Stream, which adds looking ahead.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "io/input/input_file.hpp"

namespace lcsk::io {

class Source {
public:
    virtual ~Source() = default;

    // Fills the start of `into` and returns with how much; 0 only at the end, and then for ever.
    virtual std::size_t read(std::span<char> into) = 0;
};

class Stream {
public:
    // The most that `peek` can be asked for.
    static constexpr std::size_t longest_look_ahead = 8192;

    // The file's own bytes, from its start.
    explicit Stream(InputFile& file);
    // Bytes made from the file's.
    Stream(InputFile& file, std::unique_ptr<Source> source) : file_(&file), source_(std::move(source)) {}

    InputFile& file() const { return *file_; }

    // The bytes at hand, which are fewer than `least` only at the end. Valid until the next `peek`.
    std::string_view peek(std::size_t least = 1) {
        if (end_ - begin_ < least && !ended_) refill(least);
        return {buffer_.get() + begin_, end_ - begin_};
    }
    void consume(std::size_t count) { begin_ += count; }

    // As Source::read. What was not peeked at goes from the source straight to `into`.
    std::size_t read(std::span<char> into);

private:
    void refill(std::size_t least);

    InputFile* file_;
    std::unique_ptr<Source> source_;
    std::unique_ptr<char[]> buffer_;
    std::size_t capacity_ = 0;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    bool ended_ = false;
};

}  // namespace lcsk::io
