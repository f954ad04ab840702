// Sets of pairs that take room by the sequence and not by the pair.
//
// A content is a distinct digest, numbered by a Layout. Values do not depend on which of two comes first, so a pair of
// contents is always written x <= y, and stands for every pair of sequences that have them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "io/journal/entry.hpp"

namespace lcsk::jobs {

using Content = std::uint32_t;
inline constexpr Content no_content = UINT32_MAX;

struct Interval {
    Content begin = 0;
    Content end = 0;

    bool operator==(const Interval&) const = default;
};

// The pairs (row, begin) up to (row, end - 1), where row <= begin.
struct Span {
    Content row = 0;
    Content begin = 0;
    Content end = 0;

    std::uint32_t size() const { return end - begin; }
};

// The first interval that holds `content` or lies after it.
template <class Intervals>
auto first_past(Intervals& intervals, Content content) {
    return std::partition_point(intervals.begin(), intervals.end(),
                                [&](const Interval& interval) { return interval.end <= content; });
}

// Sorts the intervals, and joins those that overlap or touch.
void coalesce(std::vector<Interval>& intervals);

// `spans` ascend and do not overlap. A triangle or a rectangle of pairs comes out as one.
std::vector<io::Rectangle> rectangles_of(std::span<const Span> spans);

template <class Visit>
void for_each_span(const io::Rectangle& rectangle, Visit&& visit) {
    for (Content row = rectangle.first_begin; row < rectangle.first_end; ++row) {
        const Content begin = rectangle.is_self_pair() ? row : std::max(rectangle.second_begin, row + 1);
        if (begin < rectangle.second_end) visit(Span{row, begin, rectangle.second_end});
    }
}

class ContentPairs {
public:
    void add(const Span& span);
    void add(const io::Rectangle& rectangle);
    void add(const ContentPairs& other);
    // In either order.
    void add_pair(Content a, Content b);
    // Every pair of two different contents, one from each list. Both are coalesced.
    void add_product(std::span<const Interval> left, std::span<const Interval> right);

    bool empty() const { return rows_.empty(); }
    // In either order.
    bool contains(Content a, Content b) const;
    // One more than the last row that has a pair.
    Content row_count() const { return static_cast<Content>(rows_.size()); }
    // The partners y >= x, coalesced.
    std::span<const Interval> row(Content x) const { return x < rows_.size() ? rows_[x] : std::span<const Interval>(); }

    std::vector<Span> spans() const;
    std::vector<io::Rectangle> rectangles() const { return rectangles_of(spans()); }

    ContentPairs without(const ContentPairs& other) const;
    // Content x becomes numbers[x], and its pairs go if that is no_content.
    ContentPairs renumbered(std::span<const Content> numbers) const;

    bool operator==(const ContentPairs&) const = default;

private:
    std::vector<std::vector<Interval>> rows_;
};

}  // namespace lcsk::jobs
