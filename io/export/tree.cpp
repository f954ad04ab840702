// Each step joins the i and j with the least d(i, j) - u(i) - u(j), where u is a row's sum over n - 2. To search every
// row in every step takes cubic time. So each row keeps a lower bound of its least d(i, j) - u(j), which a step lowers
// by the most that any u has grown, and only the rows whose bounds can win are searched. The pairs of a new node are
// covered by its own row. The joins are those of the plain method.
#include "io/export/tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <utility>

#include "io/export/table.hpp"

namespace lcsk::io {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

// A negative length, where the distances fit no tree, is written as 0, since many programs refuse one.
std::string branch(std::string subtree, double length) {
    // The sums of a few thousand joins are no more exact than this, and one SNP in a mammal is far longer.
    constexpr double rounding_error = 1e-12;
    length = length > rounding_error ? length : 0;
    return std::move(subtree) + fmt::format(":{:.{}f}", length, distance_decimals(length));
}

class NeighbourJoiner {
public:
    NeighbourJoiner(std::vector<double> distances, std::vector<std::string> names)
        : table_(std::move(distances)), subtrees_(std::move(names)), rows_(subtrees_.size()), means_(rows_.size()) {
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            rows_[row].sum = std::accumulate(&at(row, 0), &at(row, 0) + rows_.size(), 0.0);
            at(row, row) = unbounded;  // No row is its own neighbour.
        }
    }

    std::string build() {
        while (rows_.size() > 3) {
            update_means();
            const auto [first, second] = find_neighbours();
            join(std::min(first, second), std::max(first, second));
        }
        double total = 0;
        for (const Row& row : rows_) total += row.sum;
        std::string root = "(";
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            if (row > 0) root += ',';
            root += branch(std::move(subtrees_[row]), rows_[row].sum - total / 4);
        }
        return root + ");\n";
    }

private:
    struct Row {
        double sum = 0;
        double bound = -unbounded;
    };

    double& at(std::size_t row, std::size_t column) { return table_[row * subtrees_.size() + column]; }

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
        subtrees_[kept] = '(' + branch(std::move(subtrees_[kept]), length) + ',' +
                          branch(std::move(subtrees_[freed]), between - length) + ')';
        rows_[kept] = {};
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
        subtrees_[freed].swap(subtrees_[last]);
        rows_.pop_back();
    }

    std::vector<double> table_;
    std::vector<std::string> subtrees_;  // Each row's Newick text. Keeps its size as the rows shrink.
    std::vector<Row> rows_;
    std::vector<double> means_;  // The values of u.
};

}  // namespace

std::string newick_tree(std::vector<double> distances, std::vector<std::string> names) {
    return NeighbourJoiner(std::move(distances), std::move(names)).build();
}

}  // namespace lcsk::io
