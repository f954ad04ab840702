#include "io/journal/row_sorter.hpp"

#include <algorithm>
#include <queue>
#include <utility>

#include "io/base/bytes.hpp"

namespace lcsk::io {
namespace {

constexpr std::uint64_t largest_buffer_bytes = std::uint64_t{1} << 18;
constexpr std::uint64_t longest_head_bytes = 20;  // A key and a size fit in this.
constexpr std::uint64_t most_held_bytes = std::uint64_t{1} << 30;

// Reads one sorted part of the scratch file, which holds the key, size and bytes of each row.
class SortedPartReader {
public:
    SortedPartReader(const RawFile& file, std::uint64_t begin, std::uint64_t end, std::uint64_t buffer_bytes)
        : file_(&file), offset_(begin), end_(end), buffer_bytes_(buffer_bytes) {}

    // The key of the next row, which stays unread until its turn, since it may be large.
    std::optional<std::uint64_t> next_key() {
        if (offset_ == end_) return std::nullopt;
        const std::string_view head = peek(std::min(longest_head_bytes, end_ - offset_));
        ByteReader reader(head);
        const std::uint64_t key = reader.count();
        row_bytes_ = reader.count();
        offset_ += head.size() - reader.rest().size();
        return key;
    }

    std::string_view take_row(std::string& large_row) {
        std::string_view row;
        if (row_bytes_ <= buffer_bytes_) {
            row = peek(row_bytes_);
        } else {
            fill(large_row, row_bytes_);
            row = large_row;
        }
        offset_ += row_bytes_;
        return row;
    }

private:
    std::string_view peek(std::uint64_t size) {
        if (offset_ + size > buffer_start_ + buffer_.size()) {
            buffer_start_ = offset_;
            fill(buffer_, std::min(buffer_bytes_, end_ - offset_));
        }
        return std::string_view(buffer_).substr(offset_ - buffer_start_, size);
    }

    void fill(std::string& bytes, std::uint64_t size) const {
        bytes.resize(size);
        file_->read_at(offset_, std::as_writable_bytes(std::span(bytes)));
    }

    const RawFile* file_;
    std::uint64_t offset_;
    std::uint64_t end_;
    std::uint64_t buffer_bytes_;
    std::uint64_t buffer_start_ = 0;
    std::uint64_t row_bytes_ = 0;
    std::string buffer_;
};

}  // namespace

// Both arrays are reserved whole, since growing would hold two copies; pages count only once they are written.
RowSorter::RowSorter(std::filesystem::path scratch_folder, std::uint64_t memory_bytes)
    : scratch_folder_(std::move(scratch_folder)), memory_bytes_(std::min(memory_bytes, most_held_bytes)) {
    held_rows_.reserve(memory_bytes_ / 3 / sizeof(HeldRow));
    held_.reserve(memory_bytes_ / 3 * 2);
}

void RowSorter::add(std::uint64_t key, std::string_view row) {
    if (held_rows_.size() == held_rows_.capacity() || held_.size() + row.size() > held_.capacity()) spill();
    if (row.size() > UINT32_MAX) throw WorkError("a pair's chain is too long to store");
    held_rows_.push_back({key, static_cast<std::uint32_t>(held_.size()), static_cast<std::uint32_t>(row.size())});
    held_.append(row);
}

void RowSorter::sort_held() {
    std::sort(held_rows_.begin(), held_rows_.end(), [](const HeldRow& left, const HeldRow& right) {
        return left.key != right.key ? left.key < right.key : left.offset < right.offset;
    });
    const auto same_key = [](const HeldRow& left, const HeldRow& right) { return left.key == right.key; };
    held_rows_.erase(std::unique(held_rows_.begin(), held_rows_.end(), same_key), held_rows_.end());
}

void RowSorter::spill() {
    if (held_rows_.empty()) return;
    if (!scratch_) scratch_ = RawFile::scratch(scratch_folder_);
    sort_held();
    std::uint64_t end = part_starts_.back();
    std::string buffer;
    ByteWriter writer(buffer);
    for (const HeldRow& held : held_rows_) {
        writer.count(held.key);
        writer.text(bytes_of(held));
        if (buffer.size() >= largest_buffer_bytes || &held == &held_rows_.back()) {
            scratch_->write(end, buffer);
            end += buffer.size();
            buffer.clear();
        }
    }
    part_starts_.push_back(end);
    held_rows_.clear();
    held_.clear();
}

void RowSorter::for_each(const std::function<void(std::uint64_t, std::string_view)>& visit) {
    if (scratch_) {
        spill();
        std::string().swap(held_);
        std::vector<HeldRow>().swap(held_rows_);
        merge(visit);
    } else {
        sort_held();
        for (const HeldRow& held : held_rows_) visit(held.key, bytes_of(held));
    }
}

void RowSorter::merge(const std::function<void(std::uint64_t, std::string_view)>& visit) {
    const std::size_t part_count = part_starts_.size() - 1;
    const std::uint64_t buffer_bytes = std::clamp(memory_bytes_ / part_count, longest_head_bytes, largest_buffer_bytes);
    // A key comes with its part, so that the earlier part wins a tie.
    using Head = std::pair<std::uint64_t, std::size_t>;
    std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
    std::vector<SortedPartReader> parts;
    const auto advance = [&](std::size_t part) {
        if (const std::optional<std::uint64_t> key = parts[part].next_key()) heads.emplace(*key, part);
    };
    for (std::size_t part = 0; part < part_count; ++part) {
        parts.emplace_back(*scratch_, part_starts_[part], part_starts_[part + 1], buffer_bytes);
        advance(part);
    }

    std::string large_row;
    std::optional<std::uint64_t> last_key;
    while (!heads.empty()) {
        const auto [key, part] = heads.top();
        heads.pop();
        const std::string_view row = parts[part].take_row(large_row);
        if (key != last_key) visit(key, row);
        last_key = key;
        advance(part);
    }
}

}  // namespace lcsk::io
