// Keeps prepared sequences between batches, within a number of bytes.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "jobs/pairs/pair_ranges.hpp"

namespace lcsk::jobs {

// Decides what to keep, and holds it as `Item`. One thread at a time may call it, but any may release an item.
template <class Item>
class Cache {
public:
    using Pointer = std::shared_ptr<const Item>;

    Cache(std::uint64_t capacity_bytes, std::function<std::uint64_t(SequenceId)> bytes_of)
        : capacity_bytes_(capacity_bytes), bytes_of_(std::move(bytes_of)) {}

    // The cached items of `ids`, with null for each that is missing. Makes room for those.
    std::vector<Pointer> borrow(std::span<const SequenceId> ids, std::span<const IdRange> panel) {
        std::erase_if(retired_, [this](SequenceId x) { return !items_.contains(x) || evict_if_idle(items_.find(x)); });
        std::vector<Pointer> found;
        std::uint64_t missing_bytes = 0;
        for (const SequenceId x : ids) {
            const auto item = items_.find(x);
            found.push_back(item == items_.end() ? nullptr : item->second);
            if (!found.back()) missing_bytes += bytes_of_(x);
        }
        // Every panel sweeps the columns in the same order, in which the least recently used is the next one needed.
        // The lowest go instead, so that the highest, which the most panels need, stay. The panel's own rows go last.
        const auto evict_from = [&](SequenceId begin, SequenceId end) {
            if (held_bytes_ + missing_bytes <= capacity_bytes_) return;
            auto item = items_.lower_bound(begin);
            while (item != items_.end() && item->first < end && held_bytes_ + missing_bytes > capacity_bytes_) {
                evict_if_idle(item++);
            }
        };
        SequenceId after_rows = 0;
        for (const IdRange rows : panel) evict_from(std::exchange(after_rows, rows.end), rows.begin);
        evict_from(after_rows, no_id);
        evict_from(0, no_id);
        return found;
    }

    void add(SequenceId x, Pointer item) {
        if (items_.emplace(x, std::move(item)).second) held_bytes_ += bytes_of_(x);
    }

    std::uint64_t held_bytes() const { return held_bytes_; }

    // Drops the items once they are no longer in use.
    void retire(std::span<const SequenceId> ids) { retired_.insert(retired_.end(), ids.begin(), ids.end()); }

private:
    using Items = std::map<SequenceId, Pointer>;

    bool evict_if_idle(typename Items::iterator item) {
        if (item->second.use_count() > 1) return false;
        held_bytes_ -= bytes_of_(item->first);
        items_.erase(item);
        return true;
    }

    std::uint64_t capacity_bytes_;
    std::function<std::uint64_t(SequenceId)> bytes_of_;
    Items items_;
    std::uint64_t held_bytes_ = 0;
    std::vector<SequenceId> retired_;
};

}  // namespace lcsk::jobs
