// The records of both genomes are the nodes of a graph, and their alignments its edges. A spanning forest of the
// heaviest edges puts every record of a tree on one line, and each genome is then sorted along those lines.
#include "io/report/contig_order.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

namespace lcsk::io {
namespace {

// A genome of up to so many records is taken for finished replicons.
constexpr std::size_t max_replicons = 10;

struct Contig {
    const RecordRow* record;
    std::vector<std::size_t> links = {};
    std::int64_t heaviest = 0;
    std::size_t line = SIZE_MAX;  // Until the contig is placed.
    std::int64_t origin = 0;      // Position p of the contig lies at origin + sign * p of its line.
    int sign = 1;
    std::int64_t sort_key = 0;
    std::int64_t start_on_axis = 0;
};

// All the blocks of one strand between two contigs.
struct ContigLink {
    std::array<std::size_t, 2> contigs;
    int strand;
    std::int64_t weight = 0;
    std::int64_t longest = 0;
    std::array<std::int64_t, 2> middles = {};  // Of the longest block, within each contig.
};

std::size_t record_at(std::span<const RecordRow> records, std::int64_t position) {
    const auto after = std::ranges::upper_bound(records, position, {}, &RecordRow::offset);
    return std::max<std::ptrdiff_t>(after - records.begin(), 1) - 1;
}

class ContigOrder {
public:
    ContigOrder(std::span<const RecordRow> a, std::span<const RecordRow> b, std::span<const Block> blocks)
        : a_(a), b_(b) {
        for (const RecordRow& record : a) contigs_.push_back({&record});
        for (const RecordRow& record : b) contigs_.push_back({&record});
        find_links(blocks);
        if (std::min(a.size(), b.size()) <= max_replicons) {
            for (const std::size_t contig : contigs_of(a.size() <= b.size()))
                place(contig, 0, contigs_[contig].record->offset);
            follow_links();
        } else {
            place_two_drafts();
        }
    }

    PlottedAxis lay_out(bool is_a) {
        std::vector<std::size_t> order = contigs_of(is_a);
        std::ranges::stable_sort(
            order, {}, [&](std::size_t contig) { return std::pair(contigs_[contig].line, contigs_[contig].sort_key); });
        PlottedAxis axis;
        std::int64_t start = 0;
        for (const std::size_t index : order) {
            Contig& contig = contigs_[index];
            axis.borders.push_back(contig.start_on_axis = start);
            axis.is_rearranged |= contig.sign < 0 || start != contig.record->offset;
            start += contig.record->length;
        }
        return axis;
    }

    Block moved(Block block) const {
        const auto [in_a, in_b] = contigs_under(block);
        const auto move = [&](const Contig& contig, std::int64_t& start, std::int64_t& end) {
            const std::int64_t length = end - start;
            const RecordRow& record = *contig.record;
            start =
                contig.start_on_axis + (contig.sign > 0 ? start - record.offset : record.offset + record.length - end);
            end = start + length;
            block.strand *= contig.sign;
        };
        move(contigs_[in_a], block.a_start, block.a_end);
        move(contigs_[in_b], block.b_start, block.b_end);
        return block;
    }

private:
    std::vector<std::size_t> contigs_of(bool is_a) const {
        std::vector<std::size_t> indices(is_a ? a_.size() : b_.size());
        std::iota(indices.begin(), indices.end(), is_a ? 0 : a_.size());
        return indices;
    }

    std::array<std::size_t, 2> contigs_under(const Block& block) const {
        return {record_at(a_, block.a_start), a_.size() + record_at(b_, block.b_start)};
    }

    void find_links(std::span<const Block> blocks) {
        std::map<std::tuple<std::size_t, std::size_t, int>, std::size_t> known;
        for (const Block& block : blocks) {
            const std::array<std::size_t, 2> ends = contigs_under(block);
            const auto [found, is_new] = known.try_emplace({ends[0], ends[1], block.strand}, links_.size());
            if (is_new) links_.push_back({ends, block.strand});
            ContigLink& link = links_[found->second];
            const std::int64_t length = block.a_end - block.a_start;
            link.weight += length;
            for (const std::size_t end : ends) {
                if (is_new) contigs_[end].links.push_back(found->second);
                contigs_[end].heaviest = std::max(contigs_[end].heaviest, link.weight);
            }
            if (length <= link.longest) continue;
            link.longest = length;
            link.middles = {(block.a_start + block.a_end) / 2 - contigs_[ends[0]].record->offset,
                            (block.b_start + block.b_end) / 2 - contigs_[ends[1]].record->offset};
        }
    }

    // A repeat links contigs that lie far apart. It then fills little of the overlap that it implies.
    bool is_credible(const ContigLink& link) const {
        const Contig& one = contigs_[link.contigs[0]];
        const Contig& other = contigs_[link.contigs[1]];
        const std::int64_t other_middle = link.strand > 0 ? link.middles[1] : other.record->length - link.middles[1];
        const std::int64_t overlap =
            std::min(link.middles[0], other_middle) +
            std::min(one.record->length - link.middles[0], other.record->length - other_middle);
        return 3 * link.weight >= overlap || link.weight == one.heaviest || link.weight == other.heaviest;
    }

    void place(std::size_t index, std::size_t line, std::int64_t origin, int sign = 1, std::int64_t anchor = 0) {
        Contig& contig = contigs_[index];
        contig.line = line;
        contig.origin = origin;
        contig.sign = sign;
        contig.sort_key = origin + sign * anchor;
        for (const std::size_t link : contig.links) {
            if (is_credible(links_[link])) waiting_.emplace(links_[link].weight, link);
        }
    }

    void follow_links() {
        while (!waiting_.empty()) {
            const ContigLink& link = links_[waiting_.top().second];
            waiting_.pop();
            const std::size_t from = contigs_[link.contigs[0]].line == SIZE_MAX ? 1 : 0;
            const std::size_t to = 1 - from;
            if (contigs_[link.contigs[to]].line != SIZE_MAX) continue;
            const Contig& placed = contigs_[link.contigs[from]];
            const int sign = placed.sign * link.strand;
            const std::int64_t meeting = placed.origin + placed.sign * link.middles[from];
            place(link.contigs[to], placed.line, meeting - sign * link.middles[to], sign, link.middles[to]);
        }
    }

    void place_two_drafts() {
        std::vector<std::size_t> roots = contigs_of(true);
        std::ranges::stable_sort(roots, std::greater(), [&](std::size_t contig) { return contigs_[contig].heaviest; });
        std::size_t lines = 0;
        for (const std::size_t root : roots) {
            if (contigs_[root].line != SIZE_MAX || contigs_[root].links.empty()) continue;
            place(root, lines++, 0, 1, contigs_[root].record->length / 2);
            follow_links();
        }
    }

    std::span<const RecordRow> a_;
    std::span<const RecordRow> b_;
    std::vector<Contig> contigs_;
    std::vector<ContigLink> links_;
    std::priority_queue<std::pair<std::int64_t, std::size_t>> waiting_;
};

}  // namespace

PlottedAxis axis_as_filed(std::span<const RecordRow> records) {
    PlottedAxis axis;
    for (const RecordRow& record : records) axis.borders.push_back(record.offset);
    return axis;
}

PlottedPair order_contigs(std::span<const RecordRow> records_a, std::span<const RecordRow> records_b,
                          std::span<const Block> blocks) {
    PlottedPair pair{axis_as_filed(records_a), axis_as_filed(records_b), {blocks.begin(), blocks.end()}};
    if (!records_a.empty() && !records_b.empty() && records_a.size() + records_b.size() > 2) {
        ContigOrder order(records_a, records_b, blocks);
        pair.a = order.lay_out(true);
        pair.b = order.lay_out(false);
        for (Block& block : pair.blocks) block = order.moved(block);
    }
    std::ranges::sort(pair.blocks, {}, &Block::a_start);
    return pair;
}

}  // namespace lcsk::io
