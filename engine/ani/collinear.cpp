#include "engine/ani/collinear.hpp"

#include <algorithm>
#include <cstdlib>

#include "engine/core/sort.hpp"

namespace lcsk::engine::ani {
namespace {

using Index = std::uint32_t;
constexpr Index none = UINT32_MAX;

// Diagonals are filed in lanes twice as wide as the longest drift, so an anchor's predecessors lie in two of them.
constexpr std::int64_t longest_drift = 128;
constexpr std::int64_t lane_width = 2 * longest_drift;
constexpr int most_tries_per_lane = 64;

// The leading bases of `next` that share a row or a column with `last`, or else minus the distance between the two.
std::int64_t overlap(const Match& last, const Match& next) {
    return std::max(std::int64_t{row_end(last)} - next.row, std::int64_t{column_end(last)} - next.column);
}

// Short indels add up along a gap, so some drift comes free with distance.
std::int64_t link_cost(std::int64_t distance, std::int64_t drift) {
    return distance / 64 + (drift == 0 ? 0 : 2 + std::max<std::int64_t>(drift - distance / 8, 0));
}

std::vector<Position> record_starts_on(const Sequence& sequence, std::size_t strand) {
    std::vector<Position> starts(sequence.record_starts().begin(), sequence.record_starts().end());
    if (strand == 1) {
        std::reverse(starts.begin() + 1, starts.end());
        for (Position& start : std::span(starts).subspan(1)) start = static_cast<Position>(sequence.size() - start);
    }
    return starts;
}

// Remembers the last record asked for, which is nearly always the next one too.
class RecordFinder {
public:
    RecordFinder(const Sequence& sequence, std::size_t strand) : starts_(record_starts_on(sequence, strand)) {
        starts_.push_back(static_cast<Position>(sequence.size()));
    }

    Position start_of_record_at(Position position) {
        if (position < starts_[record_] || position >= starts_[record_ + 1]) {
            record_ = std::ranges::upper_bound(starts_, position) - starts_.begin() - 1;
        }
        return starts_[record_];
    }

private:
    std::vector<Position> starts_;
    std::size_t record_ = 0;
};

class Linker {
public:
    Linker(std::span<const Match> anchors, const Sequence& a, const Sequence& b, std::size_t strand)
        : anchors_(anchors),
          records_a_(a, 0),
          records_b_(b, strand),
          first_diagonal_(-std::ssize(a) - lane_width),
          lanes_((a.size() + b.size()) / lane_width + 3, Lane{none, 0}),
          nodes_(anchors.size()) {}

    // Anchors must come in order.
    void link(Index index) {
        const Match& anchor = anchors_[index];
        const std::size_t place = diagonal(anchor) - first_diagonal_;
        Lane& lane = lanes_[place / lane_width];
        const Lane& neighbour = lanes_[place / lane_width + (place % lane_width < longest_drift ? -1 : 1)];
        Node& node = nodes_[index];
        node = {anchor.length, none, none, 0, 0, State::end};
        if (in_reach(lane.reach, anchor)) {
            try_predecessors(lane.latest, anchor, node);
            node.earlier_in_lane = lane.latest;
            node.lane_worth = nodes_[lane.latest].lane_worth;
        }
        if (in_reach(neighbour.reach, anchor)) try_predecessors(neighbour.latest, anchor, node);
        if (node.parent != none && node.worth > nodes_[node.parent].worth) nodes_[node.parent].state = State::inner;
        node.lane_worth = std::max(node.lane_worth, node.worth);
        node.lane_reach = std::max<Position>(lane.reach, row_end(anchor) + longest_gap + 1);
        lane = {index, node.lane_reach};
    }

    // Each is the complement of a worth above an anchor's index, so the best comes first.
    Buffer<std::uint64_t> sorted_ends(std::int64_t least_worth) const {
        Buffer<std::uint64_t> ends;
        for (Index index = 0; index < nodes_.size(); ++index) {
            const Node& node = nodes_[index];
            if (node.worth >= least_worth && node.state == State::end) {
                ends.push_back(std::uint64_t{~node.worth} << 32 | index);
            }
        }
        sort_keys(ends);
        return ends;
    }

    // Goes back from `end` until it meets an anchor that a better path has taken. Returns the path's bases.
    std::int64_t take_path(Index end, std::vector<Match>& path) {
        path.clear();
        std::int64_t bases = 0;
        for (Index index = end; index != none && nodes_[index].state != State::taken; index = nodes_[index].parent) {
            nodes_[index].state = State::taken;
            const Index parent = nodes_[index].parent;
            const std::int64_t shared = parent == none ? 0 : overlap(anchors_[parent], anchors_[index]);
            path.push_back(without_first(anchors_[index], static_cast<Position>(std::max<std::int64_t>(shared, 0))));
            bases += path.back().length;
        }
        std::ranges::reverse(path);
        return bases;
    }

private:
    enum class State : std::uint8_t { end, inner, taken };

    struct Node {
        Position worth;
        Index parent;
        Index earlier_in_lane;
        // Over this anchor and those before it in its lane: bounds that end a search early.
        Position lane_worth;
        Position lane_reach;
        State state;
    };
    struct Lane {
        Index latest;
        Position reach;  // the first row that is too far from all its anchors
    };

    static bool in_reach(Position reach, const Match& anchor) { return anchor.row < reach; }

    void try_predecessors(Index index, const Match& anchor, Node& node) {
        for (int tries = 0; index != none && tries < most_tries_per_lane; ++tries) {
            const Node& candidate = nodes_[index];
            if (!in_reach(candidate.lane_reach, anchor)) return;
            if (std::int64_t{candidate.lane_worth} + anchor.length <= node.worth) return;
            const Match& last = anchors_[index];
            const std::int64_t shared = overlap(last, anchor);
            const std::int64_t distance = std::max<std::int64_t>(-shared, 0);
            const std::int64_t drift = std::abs(diagonal(anchor) - diagonal(last));
            const std::int64_t gain = anchor.length - std::max<std::int64_t>(shared, 0);
            const std::int64_t worth = candidate.worth + gain - link_cost(distance, drift);
            if (worth > node.worth && gain > 0 && drift <= longest_drift && distance <= longest_gap &&
                follows_in_records(last, anchor)) {
                node.worth = static_cast<Position>(worth);
                node.parent = index;
            }
            index = candidate.earlier_in_lane;
        }
    }

    bool follows_in_records(const Match& last, const Match& next) {
        return last.row < next.row && last.column < next.column &&
               last.row >= records_a_.start_of_record_at(next.row) &&
               last.column >= records_b_.start_of_record_at(next.column);
    }

    std::span<const Match> anchors_;
    RecordFinder records_a_;
    RecordFinder records_b_;
    std::int64_t first_diagonal_;
    Buffer<Lane> lanes_;
    Buffer<Node> nodes_;
};

}  // namespace

void find_paths(std::span<const Match> anchors, const Sequence& a, const Sequence& b, std::size_t strand,
                std::int64_t least_bases, std::vector<Path>& paths, const Stop& stop) {
    if (anchors.empty()) return;
    Linker linker(anchors, a, b, strand);
    for (Index index = 0; index < anchors.size(); ++index) {
        stop.check();
        linker.link(index);
    }
    std::vector<Match> path;
    // Links may have cost a path half of its bases.
    for (const std::uint64_t end : linker.sorted_ends(least_bases / 2)) {
        const std::int64_t bases = linker.take_path(static_cast<Index>(end), path);
        if (bases >= least_bases) paths.push_back({strand, bases, path});
    }
}

}  // namespace lcsk::engine::ani
