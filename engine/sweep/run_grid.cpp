#include "engine/sweep/run_grid.hpp"

#include <algorithm>

namespace lcsk::engine {
namespace {

// Smaller squares make a tighter bound, but the grid must cost less than the runs, and should stay in the cache.
std::size_t most_squares(std::uint64_t run_count) {
    return std::clamp<std::uint64_t>(3 * run_count, 16, std::size_t{1} << 18);
}

// Weights of paths are cut to what fits a Position, which is more than any chain holds.
Position cut_weight(std::uint64_t weight) {
    return static_cast<Position>(std::min<std::uint64_t>(weight, UINT32_MAX));
}

}  // namespace

// Calls visit(square, symbols) for each square that the run crosses.
template <class Visit>
void RunGrid::Squares::for_each_part(Match run, const Visit& visit) const {
    while (run.length > 0) {
        const Position length = std::min(run.length, side() - std::max(run.row % side(), run.column % side()));
        visit(at(run), length);
        run = {run.row + length, run.column + length, run.length - length};
    }
}

void RunGrid::build(const StrandRuns& runs, std::size_t rows, std::size_t columns, Position step) {
    unsigned bits = 4;
    while (((rows >> bits) + 1) * ((columns >> bits) + 1) > most_squares(runs.size())) ++bits;
    squares_ = {bits, (columns >> bits) + 1};
    weights_.assign(((rows >> bits) + 1) * squares_.width, 0);
    runs.for_each([squares = squares_, weights = weights_.data(), step](Match run) {
        const auto add = [&](std::size_t square, Position symbols) {
            weights[square] = std::min(weights[square] + symbols, squares.side());
        };
        if (squares.hold_whole(run)) [[likely]] {
            add(squares.at(run), run.length - run.length % step);
        } else {
            squares.for_each_part(run, add);
        }
    });
    find_paths_from_start();
}

void RunGrid::find_paths_from_start() {
    const std::size_t width = squares_.width;
    heaviest_.resize(weights_.size());
    has_whole_paths_ = false;
    std::vector<std::uint64_t> paths(width, 0);
    for (std::size_t first = 0; first < weights_.size(); first += width) {
        std::uint64_t path = 0;
        for (std::size_t column = 0; column < width; ++column) {
            path = std::max(path, paths[column]);
            heaviest_[first + column] = cut_weight(path);
            paths[column] = path += weights_[first + column];
        }
    }
    most_symbols_ = cut_weight(paths.back());
}

void RunGrid::add_paths_to_end() {
    const std::size_t width = squares_.width;
    has_whole_paths_ = true;
    std::vector<std::uint64_t> paths(width, 0);
    for (std::size_t first = weights_.size(); first > 0;) {
        first -= width;
        std::uint64_t path = 0;
        for (std::size_t column = width; column-- > 0;) {
            paths[column] = path = std::max(path, paths[column]) + weights_[first + column];
            heaviest_[first + column] = cut_weight(heaviest_[first + column] + path);
        }
    }
}

void RunGrid::keep_runs(const StrandRuns& runs, std::uint64_t symbols, Buffer<Match>& kept) {
    if (!has_whole_paths_) add_paths_to_end();
    runs.copy_if(kept, [squares = squares_, through = heaviest_.data(), symbols](Match run) {
        Position heaviest = through[squares.at(run)];
        if (!squares.hold_whole(run)) [[unlikely]] {
            squares.for_each_part(
                run, [&](std::size_t square, Position /*symbols*/) { heaviest = std::max(heaviest, through[square]); });
        }
        return heaviest >= symbols;
    });
}

std::uint64_t RunGrid::bytes(std::uint64_t run_count) {
    return 2 * sizeof(Position) * most_squares(run_count);
}

}  // namespace lcsk::engine
