// `dense-veb` (end of section 3): Dense with every successor query put to a van Emde Boas tree of the row's matches.
//
// Invariant: that of threshold_rows.hpp. Equal rows share a tree, which is built when the first of them needs it.
// Cost: O(nm log log m / k) time for any k, and O(m log log m) words.
//
// Departure: thresholds ascend, so an answer stands until they pass it, and the tree is asked again only then.

#include <bit>

#include "engine/paper/threshold_rows.hpp"
#include "engine/paper/veb_sets.hpp"

namespace lcsk::engine::paper {
namespace {

static_assert(VebSets::no_key == ThresholdRows::infinity);

Solution solve_dense_veb(const Problem& problem, const MatchLists& lists) {
    VebSets sets(std::bit_width(problem.b.size()));
    Buffer<VebSets::Set> set_of_group(lists.group_count(), VebSets::empty_set);

    return solve_by_thresholds(problem, [&](const Region& region, BackLinks* links) {
        ThresholdRows rows(region, problem.k, links);
        return rows.sweep(problem.stop, [&](std::size_t row) {
            VebSets::Set& set = set_of_group[lists.group_of_row[row]];
            if (set == VebSets::empty_set) {
                for (const Position column : lists.of_row(row)) sets.insert(set, column);
            }
            Position answer = sets.successor(set, 0);
            rows.walk_thresholds([&](Position column) {
                if (column > answer) answer = sets.successor(set, column);
                return answer;
            });
        });
    });
}

double dense_veb_bytes(const ProblemSize& size) {
    const unsigned key_bits = std::bit_width(static_cast<std::uint64_t>(size.columns));
    return VebSets::most_bytes(size.columns, key_bits) + sizeof(VebSets::Set) * size.shorter() +
           ThresholdRows::bytes(size);
}

double dense_veb_seconds(const ProblemSize& size, double matches) {
    const double thresholds = size.rows * std::min(size.most_thresholds(), matches) / 2;
    const double queries = std::min(thresholds, matches);
    return (5e-8 * size.columns + 1.5e-9 * thresholds + 3e-8 * queries) * (size.want_chain ? 1.5 : 1);
}

}  // namespace

const Solver dense_veb{solve_dense_veb, dense_veb_bytes, dense_veb_seconds};

}  // namespace lcsk::engine::paper
