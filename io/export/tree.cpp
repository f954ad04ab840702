// Each step joins the i and j with the least d(i, j) - u(i) - u(j), where u is a row's sum over n - 2. To search every
// row in every step takes cubic time. So each row keeps a lower bound of its least d(i, j) - u(j), which a step lowers
// by the most that any u has grown, and only the rows whose bounds can win are searched. The pairs of a new node are
// covered by its own row. The joins are those of the plain method.
#include "io/export/tree.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <utility>

namespace lcsk::io {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

class NeighbourJoiner {
public:
    NeighbourJoiner(std::vector<double> distances, std::size_t count)
        : table_(std::move(distances)), leaves_(count), rows_(count), means_(count) {
        for (std::size_t row = 0; row < count; ++row) {
            rows_[row] = {row, std::accumulate(&at(row, 0), &at(row, 0) + count, 0.0), -unbounded};
            at(row, row) = unbounded;  // No row is its own neighbour.
        }
    }

    std::vector<std::vector<Branch>> build() {
        while (rows_.size() > 3) {
            update_means();
            const auto [first, second] = find_neighbours();
            join(std::min(first, second), std::max(first, second));
        }
        const double total =
            (rows_.size() > 1 ? rows_[0].sum + rows_[1].sum : 0) + (rows_.size() > 2 ? rows_[2].sum : 0);
        std::vector<Branch>& root = tree_.emplace_back();
        for (const Row& row : rows_) root.push_back({row.node, row.sum - total / 4});
        return std::move(tree_);
    }

private:
    struct Row {
        std::size_t node;
        double sum;
        double bound;
    };

    double& at(std::size_t row, std::size_t column) { return table_[row * leaves_ + column]; }

    void update_means() {
        const double share = 1 / static_cast<double>(rows_.size() - 2);
        double growth = -unbounded;
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            const double mean = rows_[row].sum * share;
            if (rows_[row].bound > -unbounded) growth = std::max(growth, mean - means_[row]);
            means_[row] = mean;
        }
        for (Row& row : rows_) row.bound -= row.bound > -unbounded ? growth : 0;
    }

    // Several minima at once keep the processor from waiting on one.
    double least_in_row(std::size_t row) {
        const double* const distances = &at(row, 0);
        const double* const means = means_.data();
        const std::size_t count = rows_.size();
        std::array<double, 4> least{unbounded, unbounded, unbounded, unbounded};
        std::size_t column = 0;
        for (; column + least.size() <= count; column += least.size()) {
            for (std::size_t lane = 0; lane < least.size(); ++lane)
                least[lane] = std::min(least[lane], distances[column + lane] - means[column + lane]);
        }
        for (; column < count; ++column) least[0] = std::min(least[0], distances[column] - means[column]);
        return std::ranges::min(least);
    }

    std::pair<std::size_t, std::size_t> find_neighbours() {
        const auto bound_of = [&](std::size_t row) { return rows_[row].bound - means_[row]; };
        std::size_t best = 0;
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            if (rows_[row].bound == -unbounded) rows_[row].bound = least_in_row(row);
            if (bound_of(row) < bound_of(best)) best = row;
        }
        rows_[best].bound = least_in_row(best);
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            if (bound_of(row) >= bound_of(best)) continue;
            rows_[row].bound = least_in_row(row);
            if (bound_of(row) < bound_of(best)) best = row;
        }
        std::size_t other = 0;
        for (std::size_t column = 1; column < rows_.size(); ++column) {
            if (at(best, column) - means_[column] < at(best, other) - means_[other]) other = column;
        }
        return {best, other};
    }

    // The new node takes the row `kept`, and the last row moves to `freed`.
    void join(std::size_t kept, std::size_t freed) {
        const double between = at(kept, freed);
        const double length = (between + means_[kept] - means_[freed]) / 2;
        tree_.push_back({{rows_[kept].node, length}, {rows_[freed].node, between - length}});
        rows_[kept] = {leaves_ + tree_.size() - 1, 0, -unbounded};
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            if (row == kept || row == freed) continue;
            const double before = at(kept, row) + at(freed, row);
            const double distance = (before - between) / 2;
            at(kept, row) = at(row, kept) = distance;
            rows_[row].sum += distance - before;
            rows_[kept].sum += distance;
        }
        const std::size_t last = rows_.size() - 1;
        for (std::size_t row = 0; row < last; ++row) {
            if (row != freed) at(freed, row) = at(row, freed) = at(last, row);
        }
        rows_[freed] = rows_[last];
        means_[freed] = means_[last];
        rows_.pop_back();
    }

    std::vector<double> table_;
    std::size_t leaves_;
    std::vector<Row> rows_;
    std::vector<double> means_;  // The values of u.
    std::vector<std::vector<Branch>> tree_;
};

}  // namespace

std::vector<std::vector<Branch>> join_neighbours(std::vector<double> distances, std::size_t count) {
    return NeighbourJoiner(std::move(distances), count).build();
}

void put_newick(const std::vector<std::vector<Branch>>& tree, const std::vector<std::string>& names,
                TextOutput& output) {
    // The sums of a few thousand joins are no more exact than this, and one SNP in a mammal is far longer.
    constexpr double rounding_error = 1e-12;
    const TableColumn lengths{"", CellType::distance};
    const auto put_length = [&](double length) {
        output.put(':');
        put_cell(output, lengths, length > rounding_error ? length : 0);
    };
    // A tree may be as deep as it has leaves, so this keeps a stack of its own.
    struct OpenNode {
        const std::vector<Branch>* branches;
        std::size_t written;
        double length;
    };
    std::vector<OpenNode> open{{&tree.back(), 0, 0}};
    output.put('(');
    while (!open.empty()) {
        OpenNode& node = open.back();
        if (node.written == node.branches->size()) {
            output.put(')');
            if (open.size() > 1) put_length(node.length);
            open.pop_back();
            continue;
        }
        if (node.written > 0) output.put(',');
        const Branch& branch = (*node.branches)[node.written++];
        if (branch.node < names.size()) {
            output.put(names[branch.node]);
            put_length(branch.length);
        } else {
            output.put('(');
            open.push_back({&tree[branch.node - names.size()], 0, branch.length});
        }
    }
    output.put(";\n");
}

}  // namespace lcsk::io
