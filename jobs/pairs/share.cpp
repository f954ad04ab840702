// The matrix of pairs is halved again and again, across its rows or its columns, whichever leaves less to do. Shares
// thus come out near square, and so need few sequences for their pairs. A shard follows only its own halves.
#include "jobs/pairs/share.hpp"

#include <array>
#include <cmath>

namespace lcsk::jobs {
namespace {

using PairRegion = std::vector<PairSpan>;
using Halves = std::array<PairRegion, 2>;

// `position` counts cells row by row, or column by column, so a cut can fall between any two pairs.
Halves cut(const PairRegion& region, bool by_rows, std::uint64_t position, std::uint64_t side) {
    const auto line = static_cast<SequenceId>(position / side);
    const auto offset = static_cast<SequenceId>(position % side);
    Halves halves;
    for (const PairSpan& span : region) {
        SequenceId border = span.row < offset ? line + 1 : line;
        if (by_rows) border = span.row == line ? offset : (span.row < line ? span.end : span.begin);
        border = std::clamp(border, span.begin, span.end);
        if (span.begin < border) halves[0].push_back({span.row, span.begin, border});
        if (border < span.end) halves[1].push_back({span.row, border, span.end});
    }
    return halves;
}

// Each of n near-square parts of a region needs about 1/sqrt(n) of its sequences.
double seconds_for_each_shard(const PairRegion& region, std::uint32_t shards, const Costs& costs) {
    double comparing = 0;
    for (const PairSpan& span : region) comparing += costs.compare_seconds(span);
    double preparing = 0;
    const std::vector<std::uint32_t> uses = costs.uses(region);
    for (SequenceId x = 0; x < uses.size(); ++x) preparing += uses[x] > 0 ? costs.prepare_seconds(x) : 0;
    return comparing / shards + preparing / std::sqrt(shards);
}

Halves best_cut(const PairRegion& region, std::array<std::uint32_t, 2> shards, const Costs& costs) {
    const std::uint64_t side = costs.id_count();
    Halves best;
    double best_seconds = HUGE_VAL;
    for (const bool by_rows : {true, false}) {
        for (std::uint64_t low = 0, high = side * side + 1; low < high;) {
            const std::uint64_t middle = low + (high - low) / 2;
            Halves halves = cut(region, by_rows, middle, side);
            const double first = seconds_for_each_shard(halves[0], shards[0], costs);
            const double second = seconds_for_each_shard(halves[1], shards[1], costs);
            if (std::max(first, second) < best_seconds) {
                best_seconds = std::max(first, second);
                best = std::move(halves);
            }
            if (first < second) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
    }
    return best;
}

}  // namespace

PairRanges share_of(const PairRanges& pairs, Shard shard, const Costs& costs) {
    PairRegion region = pairs.spans();
    while (shard.count > 1 && !region.empty()) {
        const std::array<std::uint32_t, 2> shards{shard.count / 2, shard.count - shard.count / 2};
        const std::size_t half = shard.index <= shards[0] ? 0 : 1;
        region = std::move(best_cut(region, shards, costs)[half]);
        shard = {half == 0 ? shard.index : shard.index - shards[0], shards[half]};
    }
    PairRanges share;
    for (const PairSpan& span : region) share.add(span);
    return share;
}

}  // namespace lcsk::jobs
