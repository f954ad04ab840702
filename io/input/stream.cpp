#include "io/input/stream.hpp"

#include <algorithm>
#include <cstring>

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
