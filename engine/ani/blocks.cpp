#include "engine/ani/blocks.hpp"

#include <algorithm>

#include "engine/ani/aligner.hpp"
#include "engine/ani/free_space.hpp"

namespace lcsk::engine::ani {
namespace {

// A part of an anchor, and the free ranges that it lies in.
struct FreeAnchor {
    Match match;
    Stretch rows;
    Stretch columns;
};

bool share_ranges(const FreeAnchor& one, const FreeAnchor& other) {
    return one.rows.end == other.rows.end && one.columns.end == other.columns.end;
}

// A short anchor off the diagonals of both its neighbours, and to the same side, is as likely to be a copy in a tandem
// repeat as part of the alignment. The aligner can decide that better without it.
bool is_excursion(const FreeAnchor& before, const FreeAnchor& anchor, const FreeAnchor& after) {
    const std::int64_t out = diagonal(anchor.match) - diagonal(before.match);
    const std::int64_t back = diagonal(after.match) - diagonal(anchor.match);
    return out * back < 0 && anchor.match.length < longest_indel && std::abs(out + back) <= longest_indel &&
           after.match.row - row_end(before.match) <= longest_gap / 8 && share_ranges(before, after);
}

class BlockFinder {
public:
    BlockFinder(const Genome& a, const Genome& b, std::int64_t least_bases, std::size_t k, const Stop& stop)
        : least_bases_(least_bases), k_(k) {
        for (const PackedStrand* strand : b.strands) {
            if (strand != nullptr) aligners_.emplace_back(a.strands[0]->packed, strand->packed, stop);
        }
    }

    // Nothing unless `least_free` bases of the path's anchors are free. Valid until the next call.
    const std::vector<AlignedBlock>& find(const Path& path, const FreeSpace& in_a, const FreeSpace& in_b,
                                          std::int64_t least_free) {
        blocks_.clear();
        if (keep_free_parts(path, in_a, in_b) < least_free) return blocks_;
        for (std::size_t next = 0; next < anchors_.size();) next = grow_block(path.strand, next);
        return blocks_;
    }

private:
    // Returns their bases.
    std::int64_t keep_free_parts(const Path& path, const FreeSpace& in_a, const FreeSpace& in_b) {
        anchors_.clear();
        std::int64_t bases = 0;
        Stretch rows{0, 0};
        Stretch columns{0, 0};
        for (Match rest : path.anchors) {
            while (rest.length > 0) {
                if (rest.row >= rows.end) rows = in_a.next(rest.row, 0);
                if (rest.column >= columns.end) columns = in_b.next(rest.column, path.strand);
                Position step = std::max(std::max(rows.begin, rest.row) - rest.row,
                                         std::max(columns.begin, rest.column) - rest.column);
                if (step == 0) {
                    step = std::min({rest.length, rows.end - rest.row, columns.end - rest.column});
                    append({{rest.row, rest.column, step}, rows, columns});
                    bases += step;
                }
                rest = without_first(rest, std::min(step, rest.length));
            }
        }
        return bases;
    }

    void append(const FreeAnchor& anchor) {
        while (anchors_.size() >= 2 && is_excursion(anchors_.end()[-2], anchors_.back(), anchor)) anchors_.pop_back();
        anchors_.push_back(anchor);
    }

    // The block that starts with that anchor. Returns the first anchor after it.
    std::size_t grow_block(std::size_t strand, std::size_t next) {
        Aligner& aligner = aligners_[strand];
        const FreeAnchor& first = anchors_[next];
        AlignedBlock block{strand, {first.match.row, first.match.row}, {first.match.column, first.match.column}, {}, 0};
        for (; next < anchors_.size() && share_ranges(first, anchors_[next]); ++next) {
            const Match& match = anchors_[next].match;
            const auto gap = aligner.bridge({block.rows.end, match.row}, {block.columns.end, match.column});
            if (!gap) break;
            block.tally += *gap;
            block.tally += Tally::exact(match.length);
            block.least_lcsk += match.length / k_;
            block.rows.end = row_end(match);
            block.columns.end = column_end(match);
        }

        // The room around the block ends at its neighbours on the path.
        Stretch rows = first.rows;
        Stretch columns = first.columns;
        if (!blocks_.empty()) {
            rows.begin = std::max(rows.begin, blocks_.back().rows.end);
            columns.begin = std::max(columns.begin, blocks_.back().columns.end);
        }
        if (next < anchors_.size()) {
            rows.end = std::min(rows.end, anchors_[next].match.row);
            columns.end = std::min(columns.end, anchors_[next].match.column);
        }
        extend_ends(aligner, block, rows, columns);
        // Worth half as many matches as a path needs, which chance does not reach either.
        if (block.tally.homology() >= Tally::exact(least_bases_ / 2).homology()) blocks_.push_back(block);
        return next;
    }

    static void extend_ends(Aligner& aligner, AlignedBlock& block, Stretch rows, Stretch columns) {
        const Aligner::Extension before = aligner.extend(
            {rows.begin, block.rows.begin}, {columns.begin, block.columns.begin}, Aligner::Direction::backward);
        const Aligner::Extension after =
            aligner.extend({block.rows.end, rows.end}, {block.columns.end, columns.end}, Aligner::Direction::forward);
        block.rows = {block.rows.begin - before.rows, block.rows.end + after.rows};
        block.columns = {block.columns.begin - before.columns, block.columns.end + after.columns};
        block.tally += before.tally;
        block.tally += after.tally;
    }

    std::int64_t least_bases_;
    std::size_t k_;
    std::vector<Aligner> aligners_;  // for each strand
    std::vector<FreeAnchor> anchors_;
    std::vector<AlignedBlock> blocks_;
};

}  // namespace

Alignment align_paths(std::vector<Path> paths, const Genome& a, const Genome& b, std::int64_t least_bases,
                      std::size_t k, const Stop& stop) {
    if (paths.empty()) return {};
    std::ranges::stable_sort(paths, std::greater(), &Path::bases);
    BlockFinder finder(a, b, least_bases, k, stop);
    const FreeSpace all_of_a(a.sequence);
    const FreeSpace all_of_b(b.sequence);
    FreeSpace left_in_a = all_of_a;
    FreeSpace left_in_b = all_of_b;

    Alignment alignment;
    for (const Path& path : paths) {
        stop.check();
        for (const AlignedBlock& block : finder.find(path, left_in_a, left_in_b, least_bases)) {
            left_in_a.take(block.rows, 0);
            left_in_b.take(block.columns, block.strand);
            alignment.blocks.push_back(block);
        }
    }
    std::ranges::sort(alignment.blocks, {}, [](const AlignedBlock& block) { return block.rows.begin; });

    for (const Path& path : paths) {
        stop.check();
        for (const AlignedBlock& copy : finder.find(path, left_in_a, all_of_b, 1)) left_in_a.take(copy.rows, 0);
        for (const AlignedBlock& copy : finder.find(path, all_of_a, left_in_b, 1)) {
            left_in_b.take(copy.columns, copy.strand);
        }
    }
    alignment.aligned_a = left_in_a.taken_count();
    alignment.aligned_b = left_in_b.taken_count();
    return alignment;
}

}  // namespace lcsk::engine::ani
