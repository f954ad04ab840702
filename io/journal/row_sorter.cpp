#include "io/journal/row_sorter.hpp"

#include <algorithm>
#include <bit>
#include <queue>
#include <utility>

#include "io/base/bytes.hpp"

namespace lcsk::io {
namespace {

constexpr std::uint64_t longest_head_bytes = 20;  // A key and a size fit in this.
constexpr std::uint64_t most_held_bytes = std::uint64_t{1} << 30;

// Reads the key, size and bytes of each row in a part of a file.
struct PartReader {
    ByteRange unread;
    std::string buffer = {};
    std::string_view rest = {};  // Of the buffer.
    std::string_view row = {};

    std::optional<std::uint64_t> next_key(const RawFile& file) {
        fill(file, longest_head_bytes);
        if (rest.empty()) return std::nullopt;
        ByteReader head(rest);
        const std::uint64_t key = head.count();
        const std::uint64_t size = head.count();
        rest = head.rest();
        fill(file, size);
        if (rest.size() < size) ByteReader::malformed();
        row = rest.substr(0, size);
        rest.remove_prefix(size);
        return key;
    }

    void fill(const RawFile& file, std::uint64_t bytes) {
        if (rest.size() >= bytes || unread.begin == unread.end) return;
        unread.begin -= rest.size();
        const std::uint64_t size = std::min(std::max(bytes, merge_buffer_bytes), unread.end - unread.begin);
        if (size != buffer.size()) buffer = std::string(size, '\0');  // Growing in place would take twice the room.
        file.read_at(unread.begin, std::as_writable_bytes(std::span(buffer)));
        unread.begin += buffer.size();
        rest = buffer;
    }
};

}  // namespace

std::uint64_t written_bytes(std::uint64_t key, std::string_view row) {
    const auto count_bytes = [](std::uint64_t value) { return (std::bit_width(value | 1) + 6) / 7; };
    return row.size() + count_bytes(key) + count_bytes(row.size());
}

ByteRange write_rows(const RawFile& file, std::uint64_t offset,
                     const std::function<void(const KeyedRowVisitor&)>& give_rows) {
    std::uint64_t end = offset;
    std::string buffer;
    ByteWriter writer(buffer);
    give_rows([&](std::uint64_t key, std::string_view row) {
        writer.count(key);
        writer.text(row);
        if (buffer.size() < 8 * merge_buffer_bytes) return;
        file.write(std::exchange(end, end + buffer.size()), buffer);
        buffer.clear();
    });
    file.write(end, buffer);
    return {offset, end + buffer.size()};
}

void merge_rows(const RawFile& file, std::span<const ByteRange> parts, const KeyedRowVisitor& visit) {
    // A key comes with its part, so that the earlier part wins a tie.
    using Head = std::pair<std::uint64_t, std::size_t>;
    std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
    std::vector<PartReader> readers(parts.size());
    const auto advance = [&](std::size_t part) {
        if (const std::optional<std::uint64_t> key = readers[part].next_key(file)) heads.emplace(*key, part);
    };
    for (std::size_t part = 0; part < parts.size(); ++part) {
        readers[part].unread = parts[part];
        advance(part);
    }
    for (std::optional<std::uint64_t> last_key; !heads.empty();) {
        const auto [key, part] = heads.top();
        heads.pop();
        if (std::exchange(last_key, key) != key) visit(key, readers[part].row);
        advance(part);
    }
}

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
    ++rows_added_;
    bytes_added_ += written_bytes(key, row);
    longest_row_bytes_ = std::max(longest_row_bytes_, row.size());
}

void RowSorter::for_each_held(const KeyedRowVisitor& visit) {
    std::ranges::sort(held_rows_, [](const HeldRow& left, const HeldRow& right) {
        return left.key != right.key ? left.key < right.key : left.offset < right.offset;
    });
    held_rows_.erase(std::ranges::unique(held_rows_, {}, &HeldRow::key).begin(), held_rows_.end());
    for (const HeldRow& held : held_rows_) visit(held.key, {held_.data() + held.offset, held.size});
}

void RowSorter::spill() {
    if (held_rows_.empty()) return;
    if (!scratch_) scratch_ = RawFile::scratch(scratch_folder_);
    parts_.push_back(write_rows(*scratch_, scratch_->size(), [this](const auto& write) { for_each_held(write); }));
    held_rows_.clear();
    held_.clear();
}

void RowSorter::for_each(const KeyedRowVisitor& visit) {
    if (!scratch_) return for_each_held(visit);
    spill();
    std::string().swap(held_);
    std::vector<HeldRow>().swap(held_rows_);
    // More parts than the memory has buffers for are first merged in groups.
    const std::size_t most_parts = std::max<std::size_t>(2, memory_bytes_ / (merge_buffer_bytes + longest_row_bytes_));
    while (parts_.size() > most_parts) {
        const RawFile from = std::exchange(*scratch_, RawFile::scratch(scratch_folder_));
        const std::vector<ByteRange> parts = std::exchange(parts_, {});
        for (std::size_t first = 0; first < parts.size(); first += most_parts) {
            const auto group = std::span(parts).subspan(first, std::min(most_parts, parts.size() - first));
            const auto merge_group = [&](const auto& write) { merge_rows(from, group, write); };
            parts_.push_back(write_rows(*scratch_, scratch_->size(), merge_group));
        }
    }
    merge_rows(*scratch_, parts_, visit);
}

}  // namespace lcsk::io
