// `dense` (section 3): one successor query for each threshold of each row, answered in constant time.
//
// Invariant: that of threshold_rows.hpp. With t1 = k log m and t2 = t1^(2/3), a row is
// - sparse, with fewer than m / t1 matches: binary search;
// - dense, with up to m / t2: a table of blocks of sqrt(t2) columns, each with one answer or an answer a column;
// - superdense, with more: a table with an answer for every column.
// At most t1 distinct rows are not sparse, and equal rows share their table.
// Cost: O(nm / k + m (k log m)^(2/3)) time.
//
// Departures: the figure makes l searches in a sparse row too, but the bound allows only one for each of its matches,
// so such a row is walked by its matches. The paper gives O(n) for space, which leaves out the tables: they take up to
// O(m (k log m)^(2/3)) words. Each is built when a row first needs it.

#include <cmath>
#include <unordered_map>

#include "engine/paper/threshold_rows.hpp"

namespace lcsk::engine::paper {
namespace {

struct RowClasses {
    double t1;
    double t2;
    unsigned block_bits;  // a block's size is rounded to a power of two

    RowClasses(double columns, double k)
        : t1(std::min(columns, k * std::log2(columns + 1))),
          t2(std::cbrt(t1 * t1)),
          block_bits(static_cast<unsigned>(std::lround(std::log2(t2) / 2))) {}
};

// Answers queries that never fall, by a scan of the match list.
class ScanningSuccessor {
public:
    explicit ScanningSuccessor(std::span<const Position> matches) : rest_(matches) {}

    Position operator()(std::size_t column) {
        while (!rest_.empty() && rest_.front() < column) rest_ = rest_.subspan(1);
        return rest_.empty() ? ThresholdRows::infinity : rest_.front();
    }

private:
    std::span<const Position> rest_;
};

class ColumnTable {
public:
    ColumnTable(std::span<const Position> matches, std::size_t columns) : answers_(columns + 1) {
        ScanningSuccessor successor(matches);
        for (std::size_t column = 0; column <= columns; ++column) answers_[column] = successor(column);
    }

    Position operator()(Position column) const { return answers_[column]; }

private:
    std::vector<Position> answers_;
};

class BlockTable {
public:
    BlockTable(std::span<const Position> matches, std::size_t columns, unsigned block_bits) : block_bits_(block_bits) {
        const std::size_t block_size = std::size_t{1} << block_bits;
        blocks_.reserve(columns / block_size + 1);
        answers_.reserve(matches.size() * block_size);
        ScanningSuccessor successor(matches);
        for (std::size_t first = 0; first <= columns; first += block_size) {
            const Position answer = successor(first);
            if (answer >= first + block_size - 1) {
                blocks_.push_back({answer, true});
                continue;
            }
            blocks_.push_back({static_cast<Position>(answers_.size()), false});
            for (std::size_t offset = 0; offset < block_size; ++offset) answers_.push_back(successor(first + offset));
        }
    }

    Position operator()(Position column) const {
        const Block& block = blocks_[column >> block_bits_];
        return block.uniform ? block.value : answers_[block.value + (column & ((1U << block_bits_) - 1))];
    }

    static constexpr std::size_t bytes_per_block = 8;

private:
    struct Block {
        Position value;  // the one answer, or where the block's answers start
        bool uniform;
    };
    static_assert(sizeof(Block) == bytes_per_block);

    unsigned block_bits_;
    std::vector<Block> blocks_;
    std::vector<Position> answers_;
};

Solution solve_dense(const Problem& problem, const MatchLists& lists) {
    const std::size_t columns = problem.b.size();
    const RowClasses classes(static_cast<double>(columns), static_cast<double>(problem.k));
    const auto least_dense = static_cast<std::size_t>(std::ceil(static_cast<double>(columns) / classes.t1));
    const auto most_dense = static_cast<std::size_t>(static_cast<double>(columns) / classes.t2);
    std::unordered_map<Position, BlockTable> dense_tables;
    std::unordered_map<Position, ColumnTable> superdense_tables;

    return solve_by_thresholds(problem, [&](const Region& region, BackLinks* links) {
        ThresholdRows rows(region, problem.k, links);
        return rows.sweep(problem.stop, [&](std::size_t row) {
            const Position group = lists.group_of_row[row];
            const std::span<const Position> matches = lists.of_group(group);
            if (matches.size() < least_dense) {
                rows.walk_matches(matches);
            } else if (matches.size() <= most_dense) {
                const auto table = dense_tables.try_emplace(group, matches, columns, classes.block_bits).first;
                rows.walk_thresholds(std::cref(table->second));
            } else {
                rows.walk_thresholds(std::cref(superdense_tables.try_emplace(group, matches, columns).first->second));
            }
        });
    });
}

// Distinct rows share out the m columns, so the worst case gives them all to the class that costs most for each match.
double dense_bytes(const ProblemSize& size) {
    constexpr double bytes_per_table = 160;
    const RowClasses classes(size.columns, size.k);
    const double block_size = std::exp2(classes.block_bits);
    const double if_dense = BlockTable::bytes_per_block * classes.t1 / block_size + sizeof(Position) * block_size;
    const double if_superdense = sizeof(Position) * classes.t2;
    return (size.columns + 1) * std::max(if_dense, if_superdense) + bytes_per_table * classes.t1 +
           ThresholdRows::bytes(size);
}

double dense_seconds(const ProblemSize& size, double matches) {
    const double thresholds = size.rows * std::min(size.most_thresholds(), matches) / 2;
    const double walked = std::min(2e-9 * thresholds, 3e-9 * matches * std::log2(2 + size.most_thresholds()));
    return (1e-8 * size.rows + 1e-10 * thresholds + walked) * (size.want_chain ? 2 : 1);
}

}  // namespace

const Solver dense{solve_dense, dense_bytes, dense_seconds};

}  // namespace lcsk::engine::paper
