// A list of plain items for each genome, in bounded memory. When the lists outgrow it, all move to a scratch file,
// where each piece points to the piece before it.
#pragma once

#include <cstdint>
#include <cstring>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "io/base/raw_file.hpp"

namespace lcsk::jobs {

// Beside the items.
inline constexpr std::uint64_t bytes_for_spilled_list = 40;

// Thread-safe.
template <class Item>
    requires std::is_trivially_copyable_v<Item>
class SpilledLists {
public:
    SpilledLists(std::size_t count, std::uint64_t memory_bytes) : lists_(count), memory_bytes_(memory_bytes) {}

    std::size_t size() const { return lists_.size(); }

    bool empty(std::size_t id) const {
        const std::lock_guard lock(mutex_);
        return lists_[id].held.empty() && lists_[id].last.count == 0;
    }

    // In the order of appending.
    std::vector<Item> get(std::size_t id) const {
        const std::lock_guard lock(mutex_);
        const List& list = lists_[id];
        if (list.last.count == 0) return list.held;
        std::vector<Item> reversed(list.held.rbegin(), list.held.rend());
        std::vector<std::byte> bytes;
        for (Piece piece = list.last; piece.count > 0; std::memcpy(&piece, bytes.data(), sizeof piece)) {
            bytes.resize(sizeof piece + piece.count * sizeof(Item));
            file_->read_at(piece.offset, bytes);
            for (std::size_t index = piece.count; index-- > 0;) {
                std::memcpy(&reversed.emplace_back(), &bytes[sizeof piece + index * sizeof(Item)], sizeof(Item));
            }
        }
        return {reversed.rbegin(), reversed.rend()};
    }

    void append(std::size_t id, const Item& item) {
        change(id, [&](List& list) { list.held.push_back(item); });
    }

    void set(std::size_t id, std::span<const Item> items) {
        change(id, [&](List& list) { list = {{items.begin(), items.end()}}; });
    }

private:
    struct Piece {
        std::uint64_t offset;
        std::uint64_t count;
    };

    struct List {
        std::vector<Item> held;  // The items after those in the file.
        Piece last = {};
    };
    static_assert(sizeof(List) <= bytes_for_spilled_list);

    static std::uint64_t heap_bytes(const List& list) {
        constexpr std::uint64_t block_overhead = 16;
        return list.held.capacity() == 0 ? 0 : list.held.capacity() * sizeof(Item) + block_overhead;
    }

    template <class Edit>
    void change(std::size_t id, const Edit& edit) {
        const std::lock_guard lock(mutex_);
        held_bytes_ -= heap_bytes(lists_[id]);
        edit(lists_[id]);
        held_bytes_ += heap_bytes(lists_[id]);
        if (held_bytes_ > memory_bytes_) spill();
    }

    void spill() {
        constexpr std::size_t buffer_bytes = std::size_t{1} << 16;
        if (!file_) file_ = io::RawFile::scratch();
        std::string buffer;
        for (List& list : lists_) {
            if (!list.held.empty()) {
                const Piece piece{file_bytes_ + buffer.size(), list.held.size()};
                buffer.append(reinterpret_cast<const char*>(&list.last), sizeof piece);
                buffer.append(reinterpret_cast<const char*>(list.held.data()), piece.count * sizeof(Item));
                list = {{}, piece};
            }
            if (buffer.size() < buffer_bytes && &list != &lists_.back()) continue;
            file_->write(file_bytes_, buffer);
            file_bytes_ += buffer.size();
            buffer.clear();
        }
        held_bytes_ = 0;
    }

    mutable std::mutex mutex_;
    std::vector<List> lists_;
    std::uint64_t memory_bytes_;
    std::uint64_t held_bytes_ = 0;
    std::optional<io::RawFile> file_;
    std::uint64_t file_bytes_ = 0;
};

}  // namespace lcsk::jobs
