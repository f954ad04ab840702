#include "engine/core/coded_lists.hpp"

#include <numeric>

#include "engine/core/sort.hpp"

namespace lcsk::engine {
namespace {

// Calls visit(start, code) for every k-string, in order.
template <class Visit>
void for_each_k_string(const Sequence& sequence, std::size_t k, const Visit& visit) {
    const unsigned bits = symbol_bits(sequence.alphabet());
    const std::uint64_t mask = (std::uint64_t{1} << bits * k) - 1;
    const Symbol* symbols = sequence.symbols().data();
    for (const Stretch stretch : sequence.stretches()) {
        if (stretch.end - stretch.begin < k) continue;
        std::uint64_t code = 0;
        for (std::size_t end = stretch.begin; end < stretch.begin + k - 1; ++end) code = code << bits | symbols[end];
        for (std::size_t start = stretch.begin; start + k <= stretch.end; ++start) {
            code = code << bits | symbols[start + k - 1];
            visit(static_cast<Position>(start), code & mask);
        }
    }
}

// A table with an entry for every code is quicker than sorting while it is not much longer than the sequences.
bool table_is_small(Alphabet alphabet, std::size_t k, std::uint64_t total_length) {
    const std::size_t bits = symbol_bits(alphabet) * k;
    return bits < 32 && std::uint64_t{1} << bits <= 2 * total_length + 256;
}

// The group of a k-string is its code plus one.
MatchLists by_counting(const Sequence& a, const Sequence& b, std::size_t k) {
    MatchLists lists;
    lists.group_of_row.assign(a.size(), 0);
    for_each_k_string(a, k, [&](Position row, std::uint64_t code) { lists.group_of_row[row] = code + 1; });

    // Filling moves each group's cursor to the next group's start, so the cursors are kept one place to the right.
    lists.group_starts.assign((std::size_t{1} << symbol_bits(a.alphabet()) * k) + 3, 0);
    Position* cursors = lists.group_starts.data() + 2;
    for_each_k_string(b, k, [&](Position /*column*/, std::uint64_t code) { ++cursors[code + 1]; });
    std::partial_sum(lists.group_starts.begin(), lists.group_starts.end(), lists.group_starts.begin());
    lists.columns.resize(lists.group_starts.back());
    for_each_k_string(b, k, [&](Position column, std::uint64_t code) { lists.columns[cursors[code]++] = column; });
    lists.group_starts.pop_back();
    return lists;
}

// Each key holds the code in its high half and the start in its low one.
Buffer<std::uint64_t> sorted_k_strings(const Sequence& sequence, std::size_t k) {
    Buffer<std::uint64_t> keys(sequence.size());
    std::size_t count = 0;
    for_each_k_string(sequence, k, [&](Position start, std::uint64_t code) { keys[count++] = code << 32 | start; });
    keys.resize(count);
    sort_keys(keys);
    return keys;
}

MatchLists by_sorting(const Sequence& a, const Sequence& b, std::size_t k) {
    const Buffer<std::uint64_t> rows = sorted_k_strings(a, k);
    const Buffer<std::uint64_t> columns = sorted_k_strings(b, k);
    MatchLists lists;
    lists.group_of_row.assign(a.size(), 0);
    lists.group_starts.reserve(std::min(rows.size(), columns.size()) + 2);
    lists.group_starts.assign(2, 0);
    lists.columns.reserve(columns.size());
    auto row = rows.begin();
    auto column = columns.begin();
    while (row != rows.end() && column != columns.end()) {
        const std::uint64_t code = *row >> 32;
        if (const std::uint64_t other = *column >> 32; code != other) {
            row += code < other;
            column += other < code;
            continue;
        }
        const auto group = static_cast<Position>(lists.group_count());
        for (; row != rows.end() && *row >> 32 == code; ++row) lists.group_of_row[static_cast<Position>(*row)] = group;
        for (; column != columns.end() && *column >> 32 == code; ++column) lists.columns.push_back(*column);
        lists.group_starts.push_back(static_cast<Position>(lists.columns.size()));
    }
    return lists;
}

}  // namespace

MatchLists match_lists_by_codes(const Sequence& a, const Sequence& b, std::size_t k) {
    return table_is_small(a.alphabet(), k, a.size() + b.size()) ? by_counting(a, b, k) : by_sorting(a, b, k);
}

std::uint64_t coded_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t total = length_a + length_b;
    if (!table_is_small(options.alphabet, options.k, total)) return 12 * total + 4 * std::min(length_a, length_b);
    return 4 * total + (std::uint64_t{4} << symbol_bits(options.alphabet) * options.k);
}

}  // namespace lcsk::engine
