// The matrix of pairs is halved again and again, across its rows or its columns, whichever leaves less to do. Shares
// thus come out near square, and so need few sequences for their pairs. A shard follows only its own halves.
#include "jobs/pairs/share.hpp"

#include <array>
#include <cmath>

namespace lcsk::jobs {
namespace {

using Region = std::vector<Span>;
using Halves = std::array<Region, 2>;

// `position` counts cells row by row, or column by column, so a cut can fall between any two pairs.
Halves cut(const Region& region, bool by_rows, std::uint64_t position, std::uint64_t side) {
    const auto line = static_cast<Content>(position / side);
    const auto offset = static_cast<Content>(position % side);
    Halves halves;
    for (const Span& span : region) {
        Content border = span.row < offset ? line + 1 : line;
        if (by_rows) border = span.row == line ? offset : (span.row < line ? span.end : span.begin);
        border = std::clamp(border, span.begin, span.end);
        if (span.begin < border) halves[0].push_back({span.row, span.begin, border});
        if (border < span.end) halves[1].push_back({span.row, border, span.end});
    }
    return halves;
}

// Each of n near-square parts of a region needs about 1/sqrt(n) of its sequences.
double seconds_for_each_shard(const Region& region, std::uint32_t shards, const Costs& costs) {
    double comparing = 0;
    for (const Span& span : region) comparing += costs.compare_seconds(span);
    double preparing = 0;
    const std::vector<std::uint32_t> uses = costs.uses(region);
    for (Content x = 0; x < uses.size(); ++x) preparing += uses[x] > 0 ? costs.prepare_seconds(x) : 0;
    return comparing / shards + preparing / std::sqrt(shards);
}

Halves best_cut(const Region& region, std::array<std::uint32_t, 2> shards, const Costs& costs) {
    const std::uint64_t side = costs.content_count();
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

ContentPairs share_of(const ContentPairs& pairs, Shard shard, const Costs& costs) {
    Region region = pairs.spans();
    while (shard.count > 1 && !region.empty()) {
        const std::array<std::uint32_t, 2> shards{shard.count / 2, shard.count - shard.count / 2};
        const std::size_t half = shard.index <= shards[0] ? 0 : 1;
        region = std::move(best_cut(region, shards, costs)[half]);
        shard = {half == 0 ? shard.index : shard.index - shards[0], shards[half]};
    }
    ContentPairs share;
    for (const Span& span : region) share.add(span);
    return share;
}

}  // namespace lcsk::jobs
