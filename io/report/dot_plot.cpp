#include "io/report/dot_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <queue>
#include <tuple>
#include <utility>

#include "io/report/json.hpp"

namespace lcsk::io {
namespace {

// A place along an axis runs from 0 to this, and takes two base-64 digits.
constexpr double plot_side = 4095;

void append_place(std::string& text, double place) {
    json::append_digits(text, std::lround(std::clamp(place, 0.0, plot_side)), 2);
}

struct Contig {
    std::int64_t offset;  // In the sequence as it was filed.
    std::int64_t length;
    std::int64_t start = offset;  // On the axis.
    std::vector<std::size_t> links = {};
    std::int64_t heaviest = 0;
    std::size_t line = SIZE_MAX;  // Until the contig is placed.
    std::int64_t origin = 0;      // Position p of the contig lies at origin + sign * p of its line.
    int sign = 1;
    std::int64_t sort_key = 0;
};

struct PlotAxis {
    explicit PlotAxis(PlottedSequence sequence)
        : scale(plot_side / static_cast<double>(std::max<std::int64_t>(sequence.length, 1))) {
        for (const RecordRow& record : sequence.records) contigs.push_back({record.offset, record.length});
        for (Contig& contig : contigs) order.push_back(&contig);
    }

    Contig& at(std::int64_t position) {
        const auto after = std::ranges::upper_bound(contigs, position, {}, &Contig::offset);
        return after == contigs.begin() ? *after : after[-1];
    }

    // Sorts the contigs along their lines. Those that align to nothing go last.
    void lay_out() {
        std::ranges::sort(order, {}, [](Contig* contig) { return std::tuple(contig->line, contig->sort_key, contig); });
        std::int64_t start = 0;
        for (Contig* contig : order) {
            contig->start = std::exchange(start, start + contig->length);
            is_rearranged |= contig->sign < 0 || contig->start != contig->offset;
        }
    }

    // Takes one side of a block to the axis, and returns -1 if that turns it.
    int move(std::int64_t& start, std::int64_t& end) {
        const Contig& contig = at(start);
        const std::int64_t length = end - start;
        start = contig.start + (contig.sign > 0 ? start - contig.offset : contig.offset + contig.length - end);
        end = start + length;
        return contig.sign;
    }

    // Of the records that are long enough to be seen.
    std::string borders(std::size_t limit) const {
        const double narrowest = plot_side / static_cast<double>(std::clamp<std::size_t>(limit, 1, 150));
        std::string places;
        for (std::size_t next = 1; next < order.size(); ++next) {
            const auto longer = static_cast<double>(std::max(order[next - 1]->length, order[next]->length));
            if (scale * longer >= narrowest) append_place(places, scale * static_cast<double>(order[next]->start));
        }
        return places;
    }

    double scale;
    std::vector<Contig> contigs;
    std::vector<Contig*> order;  // Along the axis.
    bool is_rearranged = false;
};

// All the blocks of one strand between two contigs.
struct ContigLink {
    std::array<Contig*, 2> contigs;
    int strand;
    std::int64_t weight = 0;
    std::int64_t longest = 0;
    std::array<std::int64_t, 2> middles = {};  // Of the longest block, within each contig.

    // A repeat links contigs that lie far apart. It then fills little of the overlap that it implies.
    bool is_credible() const {
        const auto [one, other] = contigs;
        const std::int64_t other_middle = strand > 0 ? middles[1] : other->length - middles[1];
        const std::int64_t overlap =
            std::min(middles[0], other_middle) + std::min(one->length - middles[0], other->length - other_middle);
        return 3 * weight >= overlap || weight == one->heaviest || weight == other->heaviest;
    }
};

std::vector<ContigLink> link_contigs(PlotAxis& a, PlotAxis& b, std::span<const Block> blocks) {
    std::vector<ContigLink> links;
    std::map<std::tuple<Contig*, Contig*, int>, std::size_t> known;
    for (const Block& block : blocks) {
        const std::array ends{&a.at(block.a_start), &b.at(block.b_start)};
        const auto [found, is_new] = known.try_emplace({ends[0], ends[1], block.strand}, links.size());
        if (is_new) links.push_back({ends, block.strand});
        ContigLink& link = links[found->second];
        const std::int64_t length = block.a_end - block.a_start;
        link.weight += length;
        for (Contig* end : ends) {
            if (is_new) end->links.push_back(found->second);
            end->heaviest = std::max(end->heaviest, link.weight);
        }
        if (length <= link.longest) continue;
        link.longest = length;
        link.middles = {(block.a_start + block.a_end) / 2 - ends[0]->offset,
                        (block.b_start + block.b_end) / 2 - ends[1]->offset};
    }
    return links;
}

// Orders and turns the records of drafts, so that a dot plot shows how two genomes differ and not how they were filed.
// The records of both genomes are the nodes of a graph, and their alignments its edges. A spanning forest of the
// heaviest edges puts every record of a tree on one line, and each genome is then sorted along those lines.
void order_contigs(PlotAxis& a, PlotAxis& b, std::span<Block> blocks) {
    // A genome of up to so many records is taken for finished replicons, and stays as it is.
    constexpr std::size_t max_replicons = 10;
    const std::vector<ContigLink> links = link_contigs(a, b, blocks);
    std::priority_queue<std::pair<std::int64_t, std::size_t>> waiting;
    const auto place = [&](Contig& contig, std::size_t line, std::int64_t position, std::int64_t anchor, int sign) {
        contig.line = line;
        contig.sign = sign;
        contig.sort_key = position;  // Where `anchor` of the contig lies on the line.
        contig.origin = position - sign * anchor;
        for (const std::size_t link : contig.links) {
            if (links[link].is_credible()) waiting.emplace(links[link].weight, link);
        }
    };
    const auto follow_links = [&] {
        while (!waiting.empty()) {
            const ContigLink& link = links[waiting.top().second];
            waiting.pop();
            const std::size_t from = link.contigs[0]->line == SIZE_MAX ? 1 : 0;
            const Contig& placed = *link.contigs[from];
            if (link.contigs[1 - from]->line != SIZE_MAX) continue;
            place(*link.contigs[1 - from], placed.line, placed.origin + placed.sign * link.middles[from],
                  link.middles[1 - from], placed.sign * link.strand);
        }
    };
    std::vector<Contig>& fewer = (a.contigs.size() <= b.contigs.size() ? a : b).contigs;
    if (fewer.size() <= max_replicons) {
        for (Contig& contig : fewer) place(contig, 0, contig.offset, 0, 1);
        follow_links();
    } else {  // Each draft scaffolds the other.
        std::ranges::stable_sort(a.order, std::greater(), &Contig::heaviest);
        std::size_t lines = 0;
        for (Contig* root : a.order) {
            if (root->line != SIZE_MAX || root->links.empty()) continue;
            place(*root, lines++, root->length / 2, root->length / 2, 1);
            follow_links();
        }
    }
    a.lay_out();
    b.lay_out();
    for (Block& block : blocks) block.strand *= a.move(block.a_start, block.a_end) * b.move(block.b_start, block.b_end);
}

struct Line {
    double x0, y0, x1, y1;
    int strand;
};

// Blocks that follow each other within a thousandth of the plot's side become one line.
std::vector<Line> lines_of(std::span<const Block> blocks, double x_scale, double y_scale) {
    constexpr double invisible = plot_side / 1000;
    std::vector<Line> lines;
    for (const Block& block : blocks) {
        Line next{x_scale * static_cast<double>(block.a_start), y_scale * static_cast<double>(block.b_start),
                  x_scale * static_cast<double>(block.a_end), y_scale * static_cast<double>(block.b_end), block.strand};
        if (block.strand < 0) std::swap(next.y0, next.y1);
        Line* last = lines.empty() ? nullptr : &lines.back();
        // Small steps off the line's first diagonal add up, so the distance is measured from there.
        if (last != nullptr && last->strand == block.strand && next.x0 - last->x1 <= invisible &&
            std::abs(last->y0 + block.strand * (next.x0 - last->x0) * y_scale / x_scale - next.y0) <= invisible) {
            last->x1 = next.x1;
            last->y1 = next.y1;
        } else {
            lines.push_back(next);
        }
    }
    return lines;
}

}  // namespace

std::string dot_plot_json(PlottedSequence a, PlottedSequence b, std::vector<Block> blocks, bool may_reorder,
                          std::size_t max_lines) {
    if (blocks.empty()) a.records = b.records = {};
    PlotAxis x(a);
    PlotAxis y(b);
    if (may_reorder && a.records.size() * b.records.size() > 1) order_contigs(x, y, blocks);
    if (may_reorder) std::ranges::sort(blocks, {}, &Block::a_start);
    std::vector<Line> lines = lines_of(blocks, x.scale, y.scale);
    const auto kept = static_cast<std::ptrdiff_t>(std::min(lines.size(), max_lines));
    const std::ptrdiff_t left_out = std::ssize(lines) - kept;
    // The longest stay. Ties go by a value that has no trend along the chain, so that no part of the plot empties
    // first.
    std::ranges::nth_element(lines, lines.begin() + kept, std::greater(), [](const Line& line) {
        return std::pair(std::lround(line.x1 - line.x0), std::fmod(line.x0, 1.0));
    });
    lines.resize(kept);
    const auto reverse = std::ranges::partition(lines, [](const Line& line) { return line.strand > 0; });
    std::string places;
    for (const Line& line : lines) {
        for (const double place : {line.x0, line.y0, line.x1, line.y1}) append_place(places, place);
    }
    return fmt::format(R"("{}",{},{},["{}","{}"],[{:d},{:d}])", places, lines.size() - reverse.size(), left_out,
                       x.borders(max_lines / 2), y.borders(max_lines / 2), x.is_rearranged, y.is_rearranged);
}

}  // namespace lcsk::io
