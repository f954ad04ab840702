#include "engine/ani/anchors.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/ani/genome.hpp"

namespace lcsk::engine::ani {
namespace {

constexpr std::size_t most_copies = 64;

// `collect(copies, anchors)` may leave off once it has more than the rule allows.
template <class Collect>
Buffer<Match> with_most_copies_that_fit(const AnchorRule& rule, Collect collect) {
    Buffer<Match> anchors;
    for (std::size_t copies = most_copies; copies > 0; copies /= 2) {
        collect(copies, anchors);
        if (anchors.size() <= rule.most) break;
        anchors.clear();
    }
    return anchors;
}

// The ranges of rows in which more than `copies` runs hold a string of that length. They ascend and do not touch.
std::vector<Stretch> crowded_rows(std::span<const Match> runs, std::size_t length, std::size_t copies,
                                  const Stop& stop) {
    std::vector<Stretch> crowded;
    std::vector<Position> ends;  // past the last such row of each run; those that have ended are cleared out late
    for (auto run = runs.begin(); run != runs.end();) {
        const Position row = run->row;
        for (; run != runs.end() && run->row == row; ++run) {
            if (run->length >= length) ends.push_back(static_cast<Position>(row_end(*run) - length + 1));
        }
        if (ends.size() <= copies) continue;
        stop.check();
        std::erase_if(ends, [row](Position end) { return end <= row; });
        if (ends.size() <= copies) continue;
        // The runs that reach furthest keep these rows crowded, and the others can crowd no row beyond those.
        std::nth_element(ends.begin(), ends.begin() + copies, ends.end(), std::greater());
        if (crowded.empty() || crowded.back().end < row) crowded.push_back({row, row});
        crowded.back().end = std::max(crowded.back().end, ends[copies]);
        ends.resize(copies);
    }
    return crowded;
}

}  // namespace

AnchorRule::AnchorRule(std::uint64_t k, std::uint64_t length_a, std::uint64_t length_b)
    : length(shortest_anchor(k)), most((length_a + length_b) / 8 + 4096) {
    // Chance may fill a quarter of the allowance.
    while (4 * ((length_a * length_b) >> 2 * length) > most) ++length;
}

Buffer<Match> anchors_from_runs(std::span<const Match> runs, const AnchorRule& rule, const Stop& stop) {
    const auto tail = static_cast<Position>(rule.length - 1);
    return with_most_copies_that_fit(rule, [&](std::size_t copies, Buffer<Match>& anchors) {
        const std::vector<Stretch> crowded = crowded_rows(runs, rule.length, copies, stop);
        anchors.reserve(std::min(runs.size(), rule.most + 1));
        std::vector<Match> resumed;  // the parts of runs that follow crowded rows, which are found out of order
        auto first_range = crowded.begin();
        for (const Match& run : runs) {
            if (anchors.size() + resumed.size() > rule.most) break;
            if (run.length < rule.length) continue;
            while (first_range != crowded.end() && first_range->end <= run.row) ++first_range;
            const auto keep = [&](Position begin, Position end) {
                if (begin >= end) return;
                const Match part{begin, run.column + (begin - run.row), end - begin + tail};
                begin == run.row ? anchors.push_back(part) : resumed.push_back(part);
            };
            const Position end = row_end(run) - tail;
            Position begin = run.row;
            for (auto range = first_range; range != crowded.end() && range->begin < end; ++range) {
                keep(begin, range->begin);
                begin = range->end;
            }
            keep(begin, end);
        }
        std::ranges::sort(resumed, starts_before);
        const auto middle = anchors.insert(anchors.end(), resumed.begin(), resumed.end());
        std::inplace_merge(anchors.begin(), middle, anchors.end(), starts_before);
    });
}

Buffer<Match> anchors_from_lists(const MatchLists& lists, const AnchorRule& rule, const Stop& stop) {
    return with_most_copies_that_fit(rule, [&](std::size_t copies, Buffer<Match>& anchors) {
        // The anchors that hold a match of the row before, and of this row, by column.
        std::vector<std::size_t> before;
        std::vector<std::size_t> now;
        for (Position row = 0; row < lists.group_of_row.size() && anchors.size() <= rule.most; ++row) {
            stop.check();
            before.swap(now);
            now.clear();
            if (lists.of_row(row).size() > copies) continue;
            const auto column_here = [&](std::size_t index) { return diagonal(anchors[index]) + row; };
            auto open = before.begin();
            for (const Position column : lists.of_row(row)) {
                while (open != before.end() && column_here(*open) < column) ++open;
                if (open != before.end() && column_here(*open) == column) {
                    ++anchors[*open].length;
                    now.push_back(*open);
                } else {
                    now.push_back(anchors.size());
                    anchors.push_back({row, column, static_cast<Position>(rule.length)});
                }
            }
        }
    });
}

}  // namespace lcsk::engine::ani
