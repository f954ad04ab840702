// A chunk is its slices, then a table of their offsets, sizes and checksums.
#include "jobs/screen/spill_shelf.hpp"

#include <map>
#include <mutex>

#include "io/base/error.hpp"
#include "io/base/raw_file.hpp"
#include "io/index/index_format.hpp"

namespace lcsk::jobs {
namespace {

using Extent = io::IndexPart;

std::string_view text_of(std::span<const std::byte> bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Bytes that are only appended to. Each piece stays in memory if there is room.
class Spill {
public:
    explicit Spill(std::uint64_t room) : room_(room) {}

    std::uint64_t append(std::string_view bytes) {
        std::unique_lock lock(mutex_);
        const std::uint64_t offset = std::exchange(end_, end_ + bytes.size());
        if (end_ <= room_) return pieces_.insert_or_assign(offset, bytes).first->first;
        const io::RawFile& file = file_ ? *file_ : file_.emplace(io::RawFile::scratch());
        lock.unlock();
        file.write(offset, bytes);
        return offset;
    }

    // The range lies within one piece.
    bool read(std::uint64_t offset, std::span<std::byte> bytes) const {
        const std::span text(reinterpret_cast<char*>(bytes.data()), bytes.size());
        std::unique_lock lock(mutex_);
        const auto piece = offset < room_ && !pieces_.empty() ? std::prev(pieces_.upper_bound(offset)) : pieces_.end();
        const bool is_held = piece != pieces_.end() && offset - piece->first < piece->second.size();
        const io::RawFile* const file = file_ ? &*file_ : nullptr;
        lock.unlock();
        if (is_held) return piece->second.copy(text.data(), text.size(), offset - piece->first) == text.size();
        return text.empty() || (file != nullptr && file->read(offset, text) == text.size());
    }

private:
    mutable std::mutex mutex_;
    std::uint64_t room_ = 0;
    std::uint64_t end_ = 0;
    std::map<std::uint64_t, std::string> pieces_;  // By offset.
    std::optional<io::RawFile> file_;
};

class ScratchShelf final : public engine::Shelf {
public:
    explicit ScratchShelf(std::uint64_t memory_bytes) : memory_bytes_(memory_bytes) {}

    bool has(Chunk chunk) const override { return find(chunk).spill != nullptr; }

    void write(Chunk chunk, const std::function<void(const AddSlice&)>& produce) override {
        std::unique_lock lock(mutex_);
        std::shared_ptr<Spill>& spill = spills_[chunk.kind];
        if (!spill) spill = std::make_shared<Spill>(memory_bytes_ / (chunk.kind == Kind::keys ? 2 : 8));
        lock.unlock();
        const Extent table = write_to(*spill, produce);
        lock.lock();
        known_[{chunk.kind, chunk.number}] = {spill, table};
    }

    void drop(Kind kind) override {
        const std::lock_guard lock(mutex_);
        spills_.erase(kind);
        known_.erase(known_.lower_bound({kind, 0}), known_.upper_bound({kind, SIZE_MAX}));
    }

    void read_into(Chunk chunk, Slices slices, const MakeRoom& make_room) const override {
        const auto [spill, table] = find(chunk);
        const std::size_t end = std::min(slices.end, table.bytes / sizeof(Extent));
        std::vector<Extent> extents(end - std::min(end, slices.first));
        if (!spill->read(table.offset + slices.first * sizeof(Extent), std::as_writable_bytes(std::span(extents))))
            refuse();
        for (std::size_t next = 0; next < extents.size(); next += slices.stride) {
            if (extents[next].bytes > table.offset) refuse();
            const std::span bytes(make_room(extents[next].bytes), extents[next].bytes);
            if (!spill->read(extents[next].offset, bytes) || io::checksum_of(text_of(bytes)) != extents[next].checksum)
                refuse();
        }
    }

private:
    struct Stored {
        std::shared_ptr<const Spill> spill;
        Extent table;
    };

    Stored find(Chunk chunk) const {
        const std::lock_guard lock(mutex_);
        return known_[{chunk.kind, chunk.number}];
    }

    [[noreturn]] static void refuse() {
        throw io::WorkError("a temporary file of seeds was damaged; run the job again");
    }

    // Gives the table.
    static Extent write_to(Spill& spill, const std::function<void(const AddSlice&)>& produce) {
        constexpr std::size_t piece_bytes = 1 << 18;
        std::vector<Extent> table;
        std::string piece;
        std::size_t placed = 0;
        const auto append = [&](std::string_view bytes) {
            for (const std::uint64_t start = spill.append(bytes); placed < table.size(); ++placed)
                table[placed].offset += start;
            piece.clear();
        };
        produce([&](std::span<const std::byte> slice) {
            if (piece.size() + slice.size() > piece_bytes) append(piece);
            table.push_back({piece.size(), slice.size(), io::checksum_of(text_of(slice))});
            slice.size() > piece_bytes ? append(text_of(slice)) : void(piece += text_of(slice));
        });
        append(piece);
        return {spill.append(text_of(engine::slice_of(table))), table.size() * sizeof(Extent)};
    }

    mutable std::mutex mutex_;
    mutable std::map<std::pair<Kind, std::size_t>, Stored> known_;
    std::uint64_t memory_bytes_;
    std::map<Kind, std::shared_ptr<Spill>> spills_;
};

}  // namespace

std::unique_ptr<engine::Shelf> make_scratch_shelf(std::uint64_t memory_bytes) {
    return std::make_unique<ScratchShelf>(memory_bytes);
}

}  // namespace lcsk::jobs
