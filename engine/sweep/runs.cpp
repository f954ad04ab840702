#include "engine/sweep/runs.hpp"

#include "engine/core/sort.hpp"
#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t prefetch_distance = 12;
// Fewer hits than this are not worth a second thread.
constexpr std::size_t hits_per_thread = std::size_t{1} << 18;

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
    void find_starts(std::span<const Hit> hits, bool minus, Position mirror, std::uint64_t* starts) const {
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
            starts[i] = (row - back) << 32 | (column - back);
        }
    }

    // `starts` ascends.
    Buffer<Match> measure(std::span<const std::uint64_t> starts) const {
        Buffer<Match> runs(starts.size());
        std::size_t count = 0;
        const Stretch* stretch = a_.stretches.data();
        for (std::size_t i = 0; i < starts.size(); ++i) {
            if (i % 1024 == 0) stop_.check();
            if (i + prefetch_distance < starts.size()) b_.packed.prefetch(column_of(starts[i + prefetch_distance]));
            const Position row = row_of(starts[i]);
            const Position column = column_of(starts[i]);
            while (stretch->end <= row) ++stretch;
            const std::size_t room = std::min(stretch->end - row, b_.stretch_at(column).end - column);
            const auto length = static_cast<Position>(equal_after(a_.packed, row, b_.packed, column, room));
            runs[count] = {row, column, length};
            count += length >= k_;
        }
        runs.resize(count);
        return runs;
    }

private:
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
        Buffer<std::uint64_t> starts(hits.count(strand));
        if (starts.empty()) continue;
        const RunFinder finder(a.forward(), strand == 0 ? b.forward() : b.reverse(), k, stop);
        const auto mirror = static_cast<Position>(b.forward().packed.size() - scheme.length);
        share_out(lists.size(), starts.size() / hits_per_thread + 1, [&](std::size_t list, NoScratch& /*unused*/) {
            std::size_t offset = 0;
            for (std::size_t earlier = 0; earlier < list; ++earlier) offset += lists[earlier].size();
            finder.find_starts(lists[list], strand == 1, mirror, &starts[offset]);
        });
        lists.clear();
        sort_keys(starts);
        starts.resize(remove_repeats(starts));
        runs[strand] = finder.measure(starts);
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
