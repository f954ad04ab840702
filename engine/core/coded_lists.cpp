#include "engine/core/coded_lists.hpp"

#include <bit>
#include <cstring>
#include <numeric>

#include "engine/core/k_strings.hpp"
#include "engine/core/sort.hpp"

namespace lcsk::engine {
namespace {

// Lists the region's columns by a counting sort. for_each_column(visit) calls visit(column, group) for each, in order.
template <class ForEachColumn>
void list_columns(std::size_t group_count, MatchLists& lists, const ForEachColumn& for_each_column) {
    // Filling moves each group's cursor to the next group's start, so the cursors are kept one place to the right.
    lists.group_starts.assign(group_count + 2, 0);
    Position* cursors = lists.group_starts.data() + 1;
    for_each_column([cursors](Position /*column*/, std::size_t group) { ++cursors[group + 1]; });
    std::partial_sum(lists.group_starts.begin(), lists.group_starts.end(), lists.group_starts.begin());
    const std::size_t count = lists.group_starts.back();
    if (count > lists.columns.capacity()) lists.columns = Buffer<Position>();
    lists.columns.resize(count);
    for_each_column([cursors, columns = lists.columns.data()](Position column, std::size_t group) {
        columns[cursors[group]++] = column;
    });
    lists.group_starts.pop_back();
}

// The group of a k-string is its code plus one.
void by_code_table(const Sequence& a, const Sequence& b, std::size_t k, const Region& region, MatchLists& lists) {
    lists.group_of_row.assign(region.rows(), 0);
    for_each_k_string(a, k, region.first_row, region.end_row,
                      [groups = lists.group_of_row.data(), first = region.first_row](Position row, std::uint64_t code) {
                          groups[row - first] = code + 1;
                      });
    list_columns((std::size_t{1} << symbol_bits(a.alphabet()) * k) + 1, lists, [&](auto visit) {
        for_each_k_string(b, k, region.first_column, region.end_column,
                          [visit](Position column, std::uint64_t code) { visit(column, code + 1); });
    });
}

// A hash table that numbers the distinct k-strings of a region's rows, from 1.
class RowGroups {
public:
    static constexpr std::size_t bytes_per_row = 28;

    RowGroups(const Sequence& a, std::size_t k, const Region& region, Buffer<Position>& group_of_row)
        : a_(a.symbols().data()),
          k_(k),
          exact_(codes_are_exact(a.alphabet(), k)),
          region_(region),
          group_of_row_(group_of_row),
          slots_(std::bit_ceil(2 * region.rows()), 0) {
        codes_.reserve(region.rows() + 1);
        rows_.reserve(region.rows() + 1);
        group_of_row.assign(region.rows(), 0);
        for_each_k_string(a, k, region.first_row, region.end_row, [&](Position row, std::uint64_t code) {
            Position& group = slot_of(a_ + row, code);
            if (group == 0) {
                group = static_cast<Position>(codes_.size());
                codes_.push_back(code);
                rows_.push_back(row);
            }
            group_of_row[row - region.first_row] = group;
        });
    }

    std::size_t count() const { return codes_.size(); }

    // The slot holds the group of the k-string at `symbols`, or 0 if no row has it.
    Position& slot_of(const Symbol* symbols, std::uint64_t code) {
        std::size_t slot = (code ^ code >> 29) * 0xBF58476D1CE4E5B9 >> (std::countl_zero(slots_.size()) + 1);
        const auto is_its_group = [&](Position group) {
            return codes_[group] == code && (exact_ || is_equal(symbols, group));
        };
        while (slots_[slot] != 0 && !is_its_group(slots_[slot])) {
            slot = (slot + 1) & (slots_.size() - 1);
        }
        return slots_[slot];
    }

private:
    // Where the k-string one position earlier was equal to some row's, and the next row has this group, only the last
    // symbol is left to compare. That keeps a repeat from costing k a position.
    bool is_equal(const Symbol* symbols, Position group) {
        const std::size_t next_row = equal_row_ + 1;
        const bool continues = symbols == after_equal_ && next_row < region_.end_row &&
                               group_of_row_[next_row - region_.first_row] == group;
        const std::size_t known = continues ? k_ - 1 : 0;
        if (std::memcmp(symbols + known, a_ + rows_[group] + known, k_ - known) != 0) return false;
        after_equal_ = symbols + 1;
        equal_row_ = rows_[group];
        return true;
    }

    const Symbol* a_;
    std::size_t k_;
    bool exact_;
    Region region_;
    const Buffer<Position>& group_of_row_;
    Buffer<Position> slots_;
    // Each group has here its code and its first row.
    Buffer<std::uint64_t> codes_{0};
    Buffer<Position> rows_{0};
    const Symbol* after_equal_ = nullptr;
    std::size_t equal_row_ = 0;
};

void by_hashing(const Sequence& a, const Sequence& b, std::size_t k, const Region& region, MatchLists& lists) {
    RowGroups groups(a, k, region, lists.group_of_row);
    list_columns(groups.count(), lists, [&](auto visit) {
        for_each_k_string(b, k, region.first_column, region.end_column, [&](Position column, std::uint64_t code) {
            if (const Position group = groups.slot_of(&b.symbols()[column], code); group != 0) visit(column, group);
        });
    });
}

std::uint64_t code_table_bytes(const Options& options) {
    return (sizeof(Position) << symbol_bits(options.alphabet) * options.k) + 256;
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

bool code_table_is_small(Alphabet alphabet, std::size_t k, std::uint64_t total_length) {
    return k < 32 / symbol_bits(alphabet) + (alphabet == Alphabet::protein) &&
           std::uint64_t{1} << symbol_bits(alphabet) * k <= 4 * total_length + 256;
}

MatchLists match_lists_by_codes(const Sequence& a, const Sequence& b, std::size_t k) {
    if (!code_table_is_small(a.alphabet(), k, a.size() + b.size())) return by_sorting(a, b, k);
    MatchLists lists;
    by_code_table(a, b, k, {0, a.size(), 0, b.size()}, lists);
    return lists;
}

void list_region(const Sequence& a, const Sequence& b, std::size_t k, const Region& region, MatchLists& lists) {
    if (code_table_is_small(a.alphabet(), k, region.rows() + region.columns())) {
        by_code_table(a, b, k, region, lists);
    } else {
        by_hashing(a, b, k, region, lists);
    }
}

std::uint64_t finished_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const bool by_table = code_table_is_small(options.alphabet, options.k, length_a + length_b);
    return sizeof(Position) * (length_a + length_b) +
           (by_table ? code_table_bytes(options) : sizeof(Position) * std::min(length_a, length_b) + 256);
}

std::uint64_t coded_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const bool by_table = code_table_is_small(options.alphabet, options.k, length_a + length_b);
    return finished_lists_bytes(options, length_a, length_b) + (by_table ? 0 : 8 * (length_a + length_b));
}

std::uint64_t region_lists_bytes(const Options& options, std::uint64_t rows, std::uint64_t columns) {
    const bool by_table = code_table_is_small(options.alphabet, options.k, rows + columns);
    const bool always_by_table = code_table_is_small(options.alphabet, options.k, rows);
    return sizeof(Position) * (rows + columns) + (by_table ? code_table_bytes(options) : 0) +
           (always_by_table ? 0 : (RowGroups::bytes_per_row + sizeof(Position)) * rows + 256);
}

}  // namespace lcsk::engine
