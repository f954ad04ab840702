#include "io/index/index_appender.hpp"

#include <algorithm>

#include "io/base/error.hpp"

namespace lcsk::io {
namespace {

constexpr std::size_t append_buffer_bytes = 1 << 18;

std::uint64_t whole_pages(std::uint64_t bytes) {
    return engine::round_up(bytes, index_page_bytes);
}

}  // namespace

std::uint64_t bytes_in_use(const IndexHead& head) {
    return whole_pages(std::max({index_heads_bytes, head.committed.end(), head.pending.end()}));
}

IndexAppender::IndexAppender(const std::filesystem::path& path, const IndexHead& head, std::uint64_t first_head_offset)
    : file_(RawFile::open_to_update(path)),
      head_(head),
      first_head_offset_(first_head_offset),
      end_(bytes_in_use(head)) {
    if (file_.size() != end_) file_.truncate(end_);
}

IndexAppender::~IndexAppender() {
    try {
        if (file_.size() > bytes_in_use(head_)) file_.truncate(bytes_in_use(head_));
    } catch (const WorkError&) {  // NOLINT(bugprone-empty-catch): the next writer cuts it off
    }
}

IndexPart IndexAppender::append(std::string_view bytes, std::uint64_t checksum) {
    const IndexPart part{end_ + buffer_.size(), bytes.size(), checksum};
    if (buffer_.size() + bytes.size() <= append_buffer_bytes) {
        buffer_ += bytes;
    } else {
        write_at_end(bytes);
    }
    return part;
}

// The file is lengthened first, so that it has a whole number of pages even after a kill.
void IndexAppender::write_at_end(std::string_view bytes) {
    const std::uint64_t new_end = end_ + buffer_.size() + bytes.size();
    if (whole_pages(new_end) > whole_pages(end_)) file_.truncate(whole_pages(new_end));
    file_.write(end_, buffer_);
    file_.write(end_ + buffer_.size(), bytes);
    buffer_.clear();
    end_ = new_end;
}

void IndexAppender::point_to(IndexPart committed, IndexPart pending) {
    write_at_end({});
    file_.sync();
    // It changes before the heads do, since what they may point to after a failure must not be cut off.
    head_ = {index_format_version, head_.generation + 1, head_.of_records, committed, pending};
    const std::string page = encode_head(head_);
    for (const std::uint64_t offset : {first_head_offset_, index_page_bytes - first_head_offset_}) {
        file_.write(offset, page);
        file_.sync();
    }
}

}  // namespace lcsk::io
