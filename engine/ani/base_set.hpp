// A set of a genome's bases, a bit each. A range on the minus strand stands for the same bases as its mirror image.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {

class BaseSet {
public:
    explicit BaseSet(const Genome& genome) : genome_(genome), words_(genome.size() / 64 + 1, 0) {}

    // Threads may insert at once where their ranges do not share a multiple-of-64 block of positions.
    void insert(Range range) {
        if (range.size() <= 0) return;
        range = genome_.on_plus_strand(range);
        const Offset first = range.begin / 64;
        const Offset last = (range.end - 1) / 64;
        const std::uint64_t from_begin = ~std::uint64_t{0} << range.begin % 64;
        const std::uint64_t up_to_end = ~std::uint64_t{0} >> (63 - (range.end - 1) % 64);
        if (first == last) {
            words_[first] |= from_begin & up_to_end;
            return;
        }
        words_[first] |= from_begin;
        std::fill(&words_[first + 1], &words_[last], ~std::uint64_t{0});
        words_[last] |= up_to_end;
    }

    // Replaces `ranges` with the parts of `within` that are not in the set, in order along its strand.
    void find_missing(Range within, std::vector<Range>& ranges) const {
        ranges.clear();
        const Range plus = genome_.on_plus_strand(within);
        for (Offset begin = next<false>(plus.begin, plus.end); begin < plus.end;) {
            ranges.push_back({begin, next<true>(begin, plus.end)});
            begin = next<false>(ranges.back().end, plus.end);
        }
        if (plus == within) return;
        std::ranges::reverse(ranges);
        for (Range& range : ranges) range = genome_.mirrored(range);
    }

private:
    template <bool member>
    Offset next(Offset position, Offset end) const {
        if (position >= end) return end;
        const auto word_at = [&](Offset index) { return member ? words_[index] : ~words_[index]; };
        Offset index = position / 64;
        std::uint64_t word = word_at(index) & ~std::uint64_t{0} << position % 64;
        for (const Offset last = (end - 1) / 64; word == 0 && index < last;) word = word_at(++index);
        return std::min(end, 64 * index + std::countr_zero(word));
    }

    const Genome& genome_;
    std::vector<std::uint64_t> words_;
};

}  // namespace lcsk::engine::ani
