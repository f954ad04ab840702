#include "jobs/pairs/order.hpp"

#include <bit>
#include <numeric>

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;

// Keeps the present order among equal keys.
void sort_contents(Layout& layout, const std::function<std::uint64_t(Content)>& key_of) {
    std::vector<std::pair<std::uint64_t, Content>> keyed;
    keyed.reserve(layout.content_count());
    for (Content x = 0; x < layout.content_count(); ++x) keyed.emplace_back(key_of(x), x);
    if (std::is_sorted(keyed.begin(), keyed.end())) return;
    std::sort(keyed.begin(), keyed.end());
    std::vector<Content> sequence;
    sequence.reserve(keyed.size());
    for (const auto& [key, x] : keyed) sequence.push_back(x);
    layout.renumber(sequence);
}

// Queries against references make one rectangle when the smaller side comes first, and what is on both sides next.
std::uint64_t side_of(const Layout& layout, Content x) {
    const PairSet& pairs = layout.pairs();
    if (pairs.shape != Shape::cross || (layout.is_query(x) && layout.is_reference(x))) return 1;
    return layout.is_query(x) == (pairs.queries.size() <= pairs.references.size()) ? 0 : 2;
}

// Breadth first through the listed pairs, which keeps the two of a pair close.
std::vector<Content> by_connections(const Layout& layout) {
    std::vector<std::pair<Content, Content>> links;
    for (const Span& span : layout.all_pairs().spans()) {
        for (Content y = span.begin; y < span.end; ++y) links.insert(links.end(), {{span.row, y}, {y, span.row}});
    }
    std::sort(links.begin(), links.end());

    std::vector<Content> sequence;
    std::vector<bool> reached(layout.content_count());
    const auto reach = [&](Content x) {
        if (!reached[x]) sequence.push_back(x);
        reached[x] = true;
    };
    std::size_t next = 0;
    for (Content start = 0; start < layout.content_count(); ++start) {
        for (reach(start); next < sequence.size(); ++next) {
            const Content x = sequence[next];
            auto link = std::lower_bound(links.begin(), links.end(), std::pair(x, Content{0}));
            for (; link != links.end() && link->first == x; ++link) reach(link->second);
        }
    }
    return sequence;
}

}  // namespace

void number_for_sharing(Layout& layout) {
    if (layout.pairs().shape == Shape::listed) {
        layout.renumber(by_connections(layout));
    } else {
        sort_contents(layout, [&](Content x) { return side_of(layout, x); });
    }
}

void number_for_working(Layout& layout, std::span<const Layout* const> earlier) {
    std::vector<std::uint64_t> generations(layout.content_count(), earlier.size());
    for (std::size_t generation = earlier.size(); generation-- > 0;) {
        for (const Content x : earlier[generation]->numbers_in(layout)) {
            if (x != no_content) generations[x] = generation;
        }
    }
    const bool by_length = layout.pairs().shape != Shape::listed;
    sort_contents(layout, [&](Content x) {
        const int shortness = std::countl_zero(static_cast<std::uint64_t>(layout.sequence_of(x).length));
        return side_of(layout, x) << 48 | generations[x] << 8 | (by_length ? shortness : 0);
    });
}

}  // namespace lcsk::jobs
