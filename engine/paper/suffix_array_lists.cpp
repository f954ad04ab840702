// The preprocessing (section 2 of the paper): the match lists from the suffix array of B#A.
//
// Invariant: suffixes that share k symbols are neighbours in the suffix array, so the LCP array cuts it into groups of
// equal k-strings. One counting sort by group then lists each group's columns in ascending order.
// Cost: O(n + m) time and words whatever k is, beyond libdivsufsort's O((n + m) log(n + m)) worst case.
//
// Departures:
// - No # is stored, since `bytes` has no spare symbol. The join of B and A is a border like a record's, and k-strings
//   that cross a border or hold an unmatchable symbol are left out of their groups.
// - LCP values stop at k, which is all that the groups ask of them.
// - Only groups that occur in both sequences are kept, and only their columns: one group number a row does the work of
//   the paper's triples X.

#include <divsufsort.h>
#include <divsufsort64.h>

#include <algorithm>
#include <limits>
#include <new>
#include <numeric>

#include "engine/core/k_strings.hpp"
#include "engine/paper/algorithms.hpp"

namespace lcsk::engine::paper {
namespace {

constexpr std::size_t prefetch_distance = 16;

bool fits_32_bits(std::uint64_t length) {
    return length < std::numeric_limits<std::int32_t>::max();
}

void check_now_and_then(const Stop& stop, std::size_t step) {
    if (step % (1 << 16) == 0) stop.check();
}

template <class Index>
Buffer<Index> sort_suffixes(std::span<const Symbol> text) {
    Buffer<Index> suffixes(text.size());
    const auto length = static_cast<Index>(text.size());
    if constexpr (sizeof(Index) == sizeof(saidx_t)) {
        if (divsufsort(text.data(), suffixes.data(), length) != 0) throw std::bad_alloc();
    } else {
        if (divsufsort64(text.data(), suffixes.data(), length) != 0) throw std::bad_alloc();
    }
    return suffixes;
}

// Counts for each place in the text the symbols (up to k) that its suffix shares with the one sorted before it. In text
// order a value falls by at most one from each place to the next, so the comparisons add up to O(n + m).
template <class Index>
Buffer<Index> lcp_in_text_order(std::span<const Symbol> text, const Buffer<Index>& suffixes, std::size_t k,
                                const Stop& stop) {
    const std::size_t length = text.size();
    Buffer<Index> lcp(length);  // at first, the suffix sorted before each
    lcp[suffixes[0]] = static_cast<Index>(length);
    for (std::size_t rank = 1; rank < length; ++rank) {
        check_now_and_then(stop, rank);
        lcp[suffixes[rank]] = suffixes[rank - 1];
    }
    std::size_t shared = 0;
    for (std::size_t place = 0; place < length; ++place) {
        check_now_and_then(stop, place);
        if (place + prefetch_distance < length) __builtin_prefetch(text.data() + lcp[place + prefetch_distance]);
        const std::size_t before = lcp[place];
        const std::size_t most = std::min(k, length - std::max(place, before));
        while (shared < most && text[place + shared] == text[before + shared]) ++shared;
        lcp[place] = static_cast<Index>(shared);
        if (shared > 0) --shared;
    }
    return lcp;
}

// Labels each place in B + A by a number below their total length, which it shares with the places of equal k-strings.
template <class Index>
Buffer<Index> label_places(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop) {
    Buffer<Symbol> text(b.size() + a.size());
    std::ranges::copy(a.symbols(), std::ranges::copy(b.symbols(), text.begin()).out);
    const Buffer<Index> suffixes = sort_suffixes<Index>(text);
    Buffer<Index> labels = lcp_in_text_order(text, suffixes, k, stop);
    Index label = -1;
    for (std::size_t rank = 0; rank < text.size(); ++rank) {
        check_now_and_then(stop, rank);
        if (rank + prefetch_distance < text.size()) __builtin_prefetch(&labels[suffixes[rank + prefetch_distance]]);
        Index& entry = labels[suffixes[rank]];
        if (static_cast<std::size_t>(entry) < k) ++label;
        entry = label;
    }
    return labels;
}

template <class Visit>
void for_each_start(const Sequence& sequence, std::size_t k, const Stop& stop, Visit visit) {
    for_each_k_string(sequence, k, [&](Position start, std::uint64_t /*code*/) {
        check_now_and_then(stop, start);
        visit(start);
    });
}

// Groups are numbered as B first meets them, so that the rows of a related A read the lists in order.
template <class Index>
MatchLists build_lists(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop) {
    Buffer<Index> labels = label_places<Index>(a, b, k, stop);
    const std::span<Index> of_b(labels.data(), b.size());
    const std::span<const Index> of_a(labels.data() + b.size(), a.size());

    constexpr Position only_in_a = std::numeric_limits<Position>::max();
    Buffer<Position> group_of_label(labels.size(), 0);
    for_each_start(a, k, stop, [&](Position row) { group_of_label[of_a[row]] = only_in_a; });

    MatchLists lists;
    Buffer<Position>& starts = lists.group_starts;  // first counts, then each group's next free place, one slot late
    starts.reserve(b.size() + 2);
    starts.assign(2, 0);
    for_each_start(b, k, stop, [&](Position column) {
        Position& group = group_of_label[of_b[column]];
        if (group == only_in_a) {
            group = static_cast<Position>(lists.group_count());
            starts.push_back(0);
        }
        if (group != 0) ++starts[group + 1];
        of_b[column] = static_cast<Index>(group);
    });
    lists.columns.resize(std::reduce(starts.begin(), starts.end()));
    Position filled = 0;
    for (Position& start : starts) filled += std::exchange(start, filled);
    for_each_start(b, k, stop, [&](Position column) {
        if (of_b[column] != 0) lists.columns[starts[of_b[column] + 1]++] = column;
    });

    lists.group_of_row.assign(a.size(), 0);
    for_each_start(a, k, stop, [&](Position row) {
        const Position group = group_of_label[of_a[row]];
        lists.group_of_row[row] = group == only_in_a ? 0 : group;
    });
    return lists;
}

}  // namespace

MatchLists match_lists_by_suffix_array(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop) {
    stop.check();
    if (k > std::min(a.size(), b.size())) return {Buffer<Position>(a.size(), 0), {0, 0}, {}};
    return fits_32_bits(a.size() + b.size()) ? build_lists<std::int32_t>(a, b, k, stop)
                                             : build_lists<std::int64_t>(a, b, k, stop);
}

std::uint64_t suffix_array_bytes(std::uint64_t length_a, std::uint64_t length_b) {
    constexpr std::uint64_t sorter_buckets = 1 << 20;
    const std::uint64_t length = length_a + length_b;
    const std::uint64_t index_bytes = fits_32_bits(length) ? 4 : 8;
    const std::uint64_t while_sorting = length * (1 + 2 * index_bytes);
    const std::uint64_t while_listing = length * index_bytes + sizeof(Position) * (2 * length + length_b);
    return sorter_buckets + std::max(while_sorting, while_listing);
}

}  // namespace lcsk::engine::paper
