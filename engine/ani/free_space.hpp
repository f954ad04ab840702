// The matchable bases of a genome that no alignment has taken yet.
#pragma once

#include <iterator>
#include <map>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

// Ranges never cross a record border. Positions count along the given strand.
class FreeSpace {
public:
    explicit FreeSpace(const Sequence& sequence) : length_(sequence.size()) {
        for (const Stretch& stretch : sequence.stretches())
            begins_.emplace_hint(begins_.end(), stretch.end, stretch.begin);
    }

    // The first free range that ends after `position`, or an empty one past every position.
    Stretch next(Position position, std::size_t strand) const {
        constexpr Stretch nothing{UINT32_MAX, UINT32_MAX};
        if (strand == 0) {
            const auto range = begins_.upper_bound(position);
            return range == begins_.end() ? nothing : Stretch{range->second, range->first};
        }
        const auto forward = static_cast<Position>(length_ - 1 - position);
        auto range = begins_.upper_bound(forward);
        if (range == begins_.end() || range->second > forward) {
            if (range == begins_.begin()) return nothing;
            --range;
        }
        return mirrored({range->second, range->first}, length_);
    }

    // All of `taken` must be free.
    void take(Stretch taken, std::size_t strand) {
        if (strand == 1) taken = mirrored(taken, length_);
        const auto range = begins_.upper_bound(taken.begin);
        if (range->second < taken.begin) begins_.emplace_hint(range, taken.begin, range->second);
        range->second = taken.end;
        if (range->second == range->first) begins_.erase(range);
        taken_count_ += taken.end - taken.begin;
    }

    std::uint64_t taken_count() const { return taken_count_; }

private:
    std::size_t length_;
    std::map<Position, Position> begins_;  // of the free ranges on the plus strand, by their ends
    std::uint64_t taken_count_ = 0;
};

}  // namespace lcsk::engine::ani
