// Appends to the file of an index, and then points its heads at what is new.
//
// Nothing that a head points to is ever written over. What is appended reaches the disk before a head names it, and one
// head before the other is touched, so at every moment a sound head describes a whole index.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "io/base/raw_file.hpp"
#include "io/index/index_format.hpp"

namespace lcsk::io {

// Only one thread at a time may use it.
class IndexAppender {
public:
    // It appends after what `head` points to. The head at `first_head_offset` is always written first.
    IndexAppender(const std::filesystem::path& path, const IndexHead& head, std::uint64_t first_head_offset = 0);
    IndexAppender(const IndexAppender&) = delete;
    IndexAppender& operator=(const IndexAppender&) = delete;
    // Cuts off what no head points to.
    ~IndexAppender();

    const IndexHead& head() const { return head_; }

    IndexPart append(std::string_view bytes, std::uint64_t checksum);
    IndexPart append(std::string_view bytes) { return append(bytes, checksum_of(bytes)); }
    // Writes the heads with these two parts, as the next generation.
    void point_to(IndexPart committed, IndexPart pending);

private:
    void write_at_end(std::string_view bytes);

    RawFile file_;
    IndexHead head_;
    std::uint64_t first_head_offset_;
    std::uint64_t end_;  // The buffer is to be written here.
    std::string buffer_;
};

// Gives the size of a file that ends with the last part that the head points to.
std::uint64_t bytes_in_use(const IndexHead& head);

}  // namespace lcsk::io
