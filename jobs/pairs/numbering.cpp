#include "jobs/pairs/numbering.hpp"

#include <bit>
#include <numeric>

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;

// Keeps the present order among equal keys.
void sort_contents(JobLayout& layout, const std::function<std::uint64_t(SequenceId)>& key_of) {
    std::vector<std::pair<std::uint64_t, SequenceId>> keyed;
    keyed.reserve(layout.ids().count());
    for (SequenceId x = 0; x < layout.ids().count(); ++x) keyed.emplace_back(key_of(x), x);
    if (std::is_sorted(keyed.begin(), keyed.end())) return;
    std::sort(keyed.begin(), keyed.end());
    std::vector<SequenceId> sequence;
    sequence.reserve(keyed.size());
    for (const auto& [key, x] : keyed) sequence.push_back(x);
    layout.renumber(sequence);
}

// Queries against references make one rectangle when the smaller side comes first, and what is on both sides next.
std::uint64_t side_of(const JobLayout& layout, SequenceId x) {
    const PairSet& pairs = layout.pairs();
    if (pairs.shape != Shape::cross || (layout.pair_map().is_query(x) && layout.pair_map().is_reference(x))) return 1;
    return layout.pair_map().is_query(x) == (pairs.queries.size() <= pairs.references.size()) ? 0 : 2;
}

// Goes breadth first through the listed pairs, which keeps the two of a pair close.
std::vector<SequenceId> by_connections(const JobLayout& layout) {
    std::vector<std::pair<SequenceId, SequenceId>> links;
    for (const PairSpan& span : layout.pair_map().all_pairs().spans()) {
        for (SequenceId y = span.begin; y < span.end; ++y) links.insert(links.end(), {{span.row, y}, {y, span.row}});
    }
    std::sort(links.begin(), links.end());

    std::vector<SequenceId> sequence;
    std::vector<bool> reached(layout.ids().count());
    const auto reach = [&](SequenceId x) {
        if (!reached[x]) sequence.push_back(x);
        reached[x] = true;
    };
    std::size_t next = 0;
    for (SequenceId start = 0; start < layout.ids().count(); ++start) {
        for (reach(start); next < sequence.size(); ++next) {
            const SequenceId x = sequence[next];
            auto link = std::lower_bound(links.begin(), links.end(), std::pair(x, SequenceId{0}));
            for (; link != links.end() && link->first == x; ++link) reach(link->second);
        }
    }
    return sequence;
}

}  // namespace

void number_for_sharing(JobLayout& layout) {
    if (layout.pairs().shape == Shape::listed) {
        layout.renumber(by_connections(layout));
    } else {
        sort_contents(layout, [&](SequenceId x) { return side_of(layout, x); });
    }
}

void number_for_working(JobLayout& layout, std::span<const JobLayout* const> earlier) {
    std::vector<std::uint64_t> generations(layout.ids().count(), earlier.size());
    for (std::size_t generation = earlier.size(); generation-- > 0;) {
        for (const SequenceId x : earlier[generation]->ids().ids_in(layout.ids())) {
            if (x != no_id) generations[x] = generation;
        }
    }
    const bool by_length = layout.pairs().shape != Shape::listed;
    sort_contents(layout, [&](SequenceId x) {
        const int shortness = std::countl_zero(static_cast<std::uint64_t>(layout.sequence_of(x).length));
        return side_of(layout, x) << 48 | generations[x] << 8 | (by_length ? shortness : 0);
    });
}

}  // namespace lcsk::jobs
