#include "engine/core/coded_lists.hpp"

#include <bit>
#include <cstring>
#include <numeric>
#include <optional>
#include <utility>

#include "engine/core/k_strings.hpp"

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

// A hash table that numbers the distinct k-strings of a region's rows, from 1 and in the order of their first rows.
// Related sequences then read their lists from left to right.
class RowGroups {
public:
    static constexpr std::size_t bytes_per_row = 8;

    RowGroups(const Sequence& a, std::size_t k, const Region& region, Buffer<Position>& group_of_row, const Stop& stop)
        : rows_(a.symbols().data() + region.first_row),
          k_(k),
          stop_(stop),
          group_of_row_(group_of_row),
          row_mask_(static_cast<Position>(std::bit_ceil(region.rows() + 1) - 1)),
          slots_(2 * region.rows() + 1, 0) {
        group_of_row.assign(region.rows(), 0);
        look_up(a, region.first_row, region.end_row,
                [&](Position start, Position group, Position* slot, Position check) {
                    const auto row = static_cast<Position>(start - region.first_row);
                    if (group == 0) *slot = check | (row + 1);
                    group_of_row[row] = group == 0 ? count_++ : group;
                });
    }

    std::size_t count() const { return count_; }

    // Calls visit(column, group) for each k-string that starts in [begin, end) and is also in a row.
    template <class Visit>
    void for_each_column(const Sequence& b, std::size_t begin, std::size_t end, const Visit& visit) {
        look_up(b, begin, end, [&](Position column, Position group, Position* /*slot*/, Position /*check*/) {
            if (group != 0) visit(column, group);
        });
    }

private:
    // Calls visit(start, group, slot, check) for each k-string. Group 0 comes with the empty slot where it belongs.
    template <class Visit>
    [[gnu::flatten]] void look_up(const Sequence& sequence, std::size_t begin, std::size_t end, const Visit& visit) {
        const Symbol* const symbols = sequence.symbols().data();
        const Position* const groups = group_of_row_.data();
        // After a k-string that equals some row's, the next usually equals the next row's, which one symbol settles.
        std::size_t expected_start = SIZE_MAX;
        std::size_t expected_row = 0;
        const auto find = [&](Position start, std::uint64_t hash) {
            if (start == expected_start && expected_row < group_of_row_.size() && groups[expected_row] != 0 &&
                symbols[start + k_ - 1] == rows_[expected_row + k_ - 1]) {
                ++expected_start;
                return visit(start, groups[expected_row++], nullptr, 0);
            }
            const Position check = static_cast<Position>(hash) & ~row_mask_;
            for (std::size_t slot = home_of(hash);; slot = slot + 1 == slots_.size() ? 0 : slot + 1) {
                if (slots_[slot] == 0) return visit(start, 0, &slots_[slot], check);
                if ((slots_[slot] & ~row_mask_) != check) continue;
                const std::size_t row = (slots_[slot] & row_mask_) - 1;
                if (std::memcmp(symbols + start, rows_ + row, k_) != 0) continue;
                expected_start = std::size_t{start} + 1;
                expected_row = row + 1;
                return visit(start, groups[row], nullptr, 0);
            }
        };

        // Each k-string waits in a ring while its slot is fetched.
        constexpr std::size_t ahead = 32;
        std::array<std::pair<Position, std::uint64_t>, ahead> ring{};
        std::size_t count = 0;
        for_each_k_string(sequence, k_, begin, end, [&](Position start, std::uint64_t code) {
            const std::uint64_t hash = (code ^ code >> 29) * 0xBF58476D1CE4E5B9;
            __builtin_prefetch(&slots_[home_of(hash)]);
            const auto oldest = std::exchange(ring[count % ahead], {start, hash});
            if (++count > ahead) find(oldest.first, oldest.second);
            if (count % 65'536 == 0) stop_.check();
        });
        for (std::size_t rest = minus_or_zero(count, ahead); rest < count; ++rest) {
            find(ring[rest % ahead].first, ring[rest % ahead].second);
        }
    }

    std::size_t home_of(std::uint64_t hash) const { return __uint128_t{hash} * slots_.size() >> 64; }

    const Symbol* rows_;
    std::size_t k_;
    const Stop& stop_;
    const Buffer<Position>& group_of_row_;
    Position count_ = 1;
    // A slot holds a group's first row plus one, and more of its hash in the bits that rows leave free. 0 is empty.
    Position row_mask_;
    Buffer<Position> slots_;
};

// Lists the positions of each group but the empty one.
void list_by_groups(std::span<const Position> groups, std::size_t group_count, MatchLists& lists) {
    list_columns(group_count, lists, [&](auto visit) {
        for (std::size_t position = 0; position < groups.size(); ++position) {
            if (groups[position] != 0) visit(position, groups[position]);
        }
    });
}

std::uint64_t code_table_bytes(const Options& options) {
    return (sizeof(Position) << symbol_bits(options.alphabet) * options.k) + 256;
}

}  // namespace

bool code_table_is_small(Alphabet alphabet, std::size_t k, std::uint64_t total_length) {
    return k < 32 / symbol_bits(alphabet) + (alphabet == Alphabet::protein) &&
           std::uint64_t{1} << symbol_bits(alphabet) * k <= 4 * total_length + 256;
}

MatchLists match_lists_by_codes(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop) {
    const Region whole{0, a.size(), 0, b.size()};
    MatchLists lists;
    if (code_table_is_small(a.alphabet(), k, a.size() + b.size())) {
        by_code_table(a, b, k, whole, lists);
        return lists;
    }
    std::optional<RowGroups> groups(std::in_place, a, k, whole, lists.group_of_row, stop);
    Buffer<Position> group_of_column(b.size(), 0);
    groups->for_each_column(b, 0, b.size(), [&](Position column, Position group) { group_of_column[column] = group; });
    const std::size_t group_count = groups->count();
    groups.reset();
    list_by_groups(group_of_column, group_count, lists);
    return lists;
}

MatchLists transposed(const MatchLists& lists, std::size_t column_count) {
    MatchLists by_column;
    by_column.group_of_row = lists.group_of_each_column(column_count, 0);
    list_by_groups(lists.group_of_row, lists.group_count(), by_column);
    return by_column;
}

// The columns are looked up twice, since to keep their groups would take more memory than the lists.
void list_region(const Problem& problem, const Region& region, MatchLists& lists) {
    if (code_table_is_small(problem.a.alphabet(), problem.k, region.rows() + region.columns())) {
        return by_code_table(problem.a, problem.b, problem.k, region, lists);
    }
    RowGroups groups(problem.a, problem.k, region, lists.group_of_row, problem.stop);
    list_columns(groups.count(), lists,
                 [&](auto visit) { groups.for_each_column(problem.b, region.first_column, region.end_column, visit); });
}

std::uint64_t finished_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const bool by_table = code_table_is_small(options.alphabet, options.k, length_a + length_b);
    return sizeof(Position) * (length_a + length_b) +
           (by_table ? code_table_bytes(options) : sizeof(Position) * length_a + 256);
}

std::uint64_t coded_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const bool by_table = code_table_is_small(options.alphabet, options.k, length_a + length_b);
    return finished_lists_bytes(options, length_a, length_b) +
           (by_table ? 0 : sizeof(Position) * std::max(length_a, length_b));
}

std::uint64_t region_lists_bytes(const Options& options, std::uint64_t rows, std::uint64_t columns) {
    const bool by_table = code_table_is_small(options.alphabet, options.k, rows + columns);
    const bool always_by_table = code_table_is_small(options.alphabet, options.k, rows);
    return sizeof(Position) * (rows + columns) + (by_table ? code_table_bytes(options) : 0) +
           (always_by_table ? 0 : (RowGroups::bytes_per_row + sizeof(Position)) * rows + 256);
}

}  // namespace lcsk::engine
