#include "engine/sweep/runs.hpp"

#include "engine/core/sort.hpp"
#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t prefetch_distance = 12;
// Fewer hits than this are not worth a second thread.
constexpr std::size_t hits_per_thread = std::size_t{1} << 18;
constexpr std::size_t starts_in_piece = 4096;

Position row_of(std::uint64_t point) {
    return static_cast<Position>(point >> 32);
}
Position column_of(std::uint64_t point) {
    return static_cast<Position>(point);
}

class RunFinder {
public:
    RunFinder(const PackedStrand& a, const PackedStrand& b, std::size_t k, const Stop& stop)
        : a_(a), b_(b), k_(k), stop_(stop) {}

    // Moves each hit back to the start of its match. On the minus strand, a seed at `column` lies at
    // `mirror - column` of B's reverse complement.
    void move_to_starts(std::span<Hit> hits, bool minus, Position mirror) const {
        const auto column_at = [=](std::size_t i) { return minus ? mirror - column_of(hits[i]) : column_of(hits[i]); };
        for (std::size_t i = 0; i < hits.size(); ++i) {
            if (i % 1024 == 0) stop_.check();
            if (i + prefetch_distance < hits.size()) {
                a_.packed.prefetch(row_of(hits[i + prefetch_distance]));
                b_.packed.prefetch(column_at(i + prefetch_distance));
            }
            const Position row = row_of(hits[i]);
            const Position column = column_at(i);
            const std::size_t room = std::min(row - a_.stretch_at(row).begin, column - b_.stretch_at(column).begin);
            const std::uint64_t back = equal_before(a_.packed, row, b_.packed, column, room);
            hits[i] = (row - back) << 32 | (column - back);
        }
    }

    // `starts` ascends.
    Buffer<Match> measure(std::span<const std::uint64_t> starts, std::size_t workers) const {
        Buffer<Match> runs(starts.size());
        const std::size_t pieces = divide_up(starts.size(), starts_in_piece);
        share_out(pieces, workers, [&](std::size_t piece, NoScratch& /*unused*/) {
            stop_.check();
            const std::size_t first = piece * starts_in_piece;
            measure_piece(starts.subspan(first, std::min(starts_in_piece, starts.size() - first)), &runs[first]);
        });
        std::size_t count = 0;
        for (const Match run : runs) {
            runs[count] = run;
            count += run.length >= k_;
        }
        runs.resize(count);
        return runs;
    }

private:
    void measure_piece(std::span<const std::uint64_t> starts, Match* runs) const {
        for (std::size_t i = 0; i < starts.size(); ++i) {
            if (i + prefetch_distance < starts.size()) b_.packed.prefetch(column_of(starts[i + prefetch_distance]));
            const Position row = row_of(starts[i]);
            const Position column = column_of(starts[i]);
            const std::size_t room = std::min(a_.stretch_at(row).end - row, b_.stretch_at(column).end - column);
            runs[i] = {row, column, static_cast<Position>(equal_after(a_.packed, row, b_.packed, column, room))};
        }
    }

    const PackedStrand& a_;
    const PackedStrand& b_;
    std::size_t k_;
    const Stop& stop_;
};

std::size_t remove_repeats(std::span<std::uint64_t> sorted) {
    std::size_t count = 0;
    std::uint64_t previous = UINT64_MAX;
    for (const std::uint64_t key : sorted) {
        sorted[count] = key;
        count += key != previous;
        previous = key;
    }
    return count;
}

}  // namespace

PairRuns find_runs(const SeedScheme& scheme, const SeedIndex& a, const SeedIndex& b, std::size_t k, PairHits& hits,
                   const Stop& stop) {
    PairRuns runs;
    for (const std::size_t strand : {0, 1}) {
        std::vector<std::vector<Hit>>& lists = hits.lists[strand];
        if (hits.count(strand) == 0) continue;
        const std::size_t workers = hits.count(strand) / hits_per_thread + 1;
        const RunFinder finder(a.forward(), strand == 0 ? b.forward() : b.reverse(), k, stop);
        const auto mirror = static_cast<Position>(b.forward().packed.size() - scheme.length);
        share_out(lists.size(), workers, [&](std::size_t list, NoScratch& /*unused*/) {
            finder.move_to_starts(lists[list], strand == 1, mirror);
        });
        Buffer<std::uint64_t> starts = sorted_keys_of(lists, a.forward().packed.size() << 32, workers, stop);
        lists.clear();
        starts.resize(remove_repeats(starts));
        runs[strand] = finder.measure(starts, workers);
    }
    return runs;
}

std::uint64_t covered_rows(std::span<const Match> runs) {
    std::uint64_t covered = 0;
    Position reached = 0;
    for (const Match& run : runs) {
        const Position end = std::max(reached, run.row + run.length);
        covered += end - std::max(reached, run.row);
        reached = end;
    }
    return covered;
}

}  // namespace lcsk::engine
