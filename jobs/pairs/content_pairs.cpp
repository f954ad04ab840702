#include "jobs/pairs/content_pairs.hpp"

namespace lcsk::jobs {
namespace {

// Maps ranges of contents a stretch of consecutive numbers at a time.
class Renumbering {
public:
    explicit Renumbering(std::span<const Content> numbers) : numbers_(numbers), stretch_ends_(numbers.size()) {
        for (auto x = static_cast<Content>(numbers.size()); x-- > 0;) {
            const Content expected = numbers[x] == no_content ? no_content : numbers[x] + 1;
            stretch_ends_[x] = x + 1 < numbers.size() && numbers[x + 1] == expected ? stretch_ends_[x + 1] : x + 1;
        }
    }

    void map(Content begin, Content end, std::vector<Interval>& image) const {
        image.clear();
        for (Content x = begin; x < end; x = stretch_ends_[x]) {
            const Content length = std::min(stretch_ends_[x], end) - x;
            if (numbers_[x] != no_content) image.push_back({numbers_[x], numbers_[x] + length});
        }
        coalesce(image);
    }

private:
    std::span<const Content> numbers_;
    std::vector<Content> stretch_ends_;
};

}  // namespace

void coalesce(std::vector<Interval>& intervals) {
    std::sort(intervals.begin(), intervals.end(), [](Interval a, Interval b) { return a.begin < b.begin; });
    std::size_t kept = 0;
    for (const Interval interval : intervals) {
        if (kept > 0 && interval.begin <= intervals[kept - 1].end) {
            intervals[kept - 1].end = std::max(intervals[kept - 1].end, interval.end);
        } else {
            intervals[kept++] = interval;
        }
    }
    intervals.resize(kept);
}

std::vector<io::Rectangle> rectangles_of(std::span<const Span> spans) {
    std::vector<io::Rectangle> rectangles;
    std::vector<std::size_t> above;  // the rectangles that reach the previous row, from left to right
    std::vector<std::size_t> here;
    std::size_t next_above = 0;
    Content row = no_content;
    for (const Span& span : spans) {
        if (span.row != row) {
            above.swap(here);
            here.clear();
            next_above = 0;
            row = span.row;
        }
        if (span.begin == row) rectangles.push_back({row, row + 1, row, row + 1});
        const Content begin = std::max(span.begin, row + 1);
        if (begin >= span.end) continue;

        while (next_above < above.size() && rectangles[above[next_above]].second_end < span.end) ++next_above;
        io::Rectangle* last = next_above < above.size() ? &rectangles[above[next_above]] : nullptr;
        if (last != nullptr && last->first_end == row && last->second_end == span.end &&
            std::max(last->second_begin, row + 1) == begin) {
            ++last->first_end;
            here.push_back(above[next_above]);
        } else {
            here.push_back(rectangles.size());
            rectangles.push_back({row, row + 1, begin, span.end});
        }
    }
    return rectangles;
}

void ContentPairs::add(const Span& span) {
    if (span.begin >= span.end) return;
    if (span.row >= rows_.size()) rows_.resize(span.row + 1);
    std::vector<Interval>& row = rows_[span.row];
    Interval joined{span.begin, span.end};
    const auto first = span.begin == 0 ? row.begin() : first_past(row, span.begin - 1);
    auto last = first;
    for (; last != row.end() && last->begin <= span.end; ++last) {
        joined = {std::min(joined.begin, last->begin), std::max(joined.end, last->end)};
    }
    if (first == last) {
        row.insert(first, joined);
    } else {
        *first = joined;
        row.erase(first + 1, last);
    }
}

void ContentPairs::add(const io::Rectangle& rectangle) {
    for_each_span(rectangle, [this](const Span& span) { add(span); });
}

void ContentPairs::add(const ContentPairs& other) {
    for (const Span& span : other.spans()) add(span);
}

void ContentPairs::add_pair(Content a, Content b) {
    add(Span{std::min(a, b), std::max(a, b), std::max(a, b) + 1});
}

void ContentPairs::add_product(std::span<const Interval> left, std::span<const Interval> right) {
    const auto add_later_partners = [this](std::span<const Interval> rows, std::span<const Interval> partners) {
        for (const Interval& interval : rows) {
            for (Content x = interval.begin; x < interval.end; ++x) {
                for (auto partner = first_past(partners, x + 1); partner != partners.end(); ++partner) {
                    add(Span{x, std::max(partner->begin, x + 1), partner->end});
                }
            }
        }
    };
    add_later_partners(left, right);
    add_later_partners(right, left);
}

bool ContentPairs::contains(Content a, Content b) const {
    const std::span<const Interval> partners = row(std::min(a, b));
    const auto found = first_past(partners, std::max(a, b));
    return found != partners.end() && found->begin <= std::max(a, b);
}

std::vector<Span> ContentPairs::spans() const {
    std::vector<Span> spans;
    for (Content x = 0; x < row_count(); ++x) {
        for (const Interval& interval : rows_[x]) spans.push_back({x, interval.begin, interval.end});
    }
    return spans;
}

ContentPairs ContentPairs::without(const ContentPairs& other) const {
    ContentPairs rest;
    for (Content x = 0; x < row_count(); ++x) {
        const std::span<const Interval> holes = other.row(x);
        for (auto [begin, end] : rows_[x]) {
            for (auto hole = first_past(holes, begin); hole != holes.end() && hole->begin < end; ++hole) {
                rest.add(Span{x, begin, hole->begin});
                begin = hole->end;
            }
            rest.add(Span{x, begin, end});
        }
    }
    return rest;
}

ContentPairs ContentPairs::renumbered(std::span<const Content> numbers) const {
    const Renumbering renumbering(numbers);
    ContentPairs image;
    std::vector<Interval> first;
    std::vector<Interval> second;
    for (const io::Rectangle& rectangle : rectangles()) {
        renumbering.map(rectangle.first_begin, rectangle.first_end, first);
        renumbering.map(rectangle.second_begin, rectangle.second_end, second);
        if (rectangle.is_self_pair() && !first.empty()) image.add_pair(first[0].begin, first[0].begin);
        image.add_product(first, second);
    }
    return image;
}

}  // namespace lcsk::jobs
