#include "io/report/plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <numeric>
#include <queue>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "io/report/json.hpp"

namespace lcsk::io {
namespace {

struct PlottedAxis {
    std::vector<std::int64_t> borders;  // Where each record starts along the axis, in ascending order.
    bool is_rearranged = false;
};

struct PlottedPair {
    PlottedAxis a;
    PlottedAxis b;
    std::vector<Block> blocks;  // In the coordinates of the axes, and in the order of the first.
};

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

// Orders and turns the records of drafts, so that a dot plot shows how two genomes differ and not how they were filed.
// The records of both genomes are the nodes of a graph, and their alignments its edges. A spanning forest of the
// heaviest edges puts every record of a tree on one line, and each genome is then sorted along those lines.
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

PlottedAxis axis_as_filed(std::span<const RecordRow> records) {
    PlottedAxis axis;
    for (const RecordRow& record : records) axis.borders.push_back(record.offset);
    return axis;
}

// The genome with fewer records stays as it is, and the other's records follow it. Where both are drafts, each
// scaffolds the other. Records that align to nothing go last.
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

// Nearest neighbours share so many lines, and all other pairs as many again. With their borders that is under 15 MB.
constexpr std::size_t max_plot_lines = 600'000;

struct DotPlot {
    // Each line is the x and y of its start and of its end, from 0 to 4095 along A and B, in two base-64 digits each.
    std::string lines;
    std::size_t forward_lines = 0;  // Before the reverse ones.
    std::size_t left_out = 0;       // So many of the shortest lines were beyond the limit.
    // Likewise in two digits each, the borders of the records that are long enough to be seen.
    std::string borders_a;
    std::string borders_b;
};

constexpr double plot_side = 4095;
constexpr double invisible = plot_side / 1000;

struct Line {
    double x0, y0, x1, y1;
    int strand;
};

std::string visible_borders(const PlottedAxis& axis, double scale, std::size_t limit) {
    const double narrowest = plot_side / static_cast<double>(std::clamp<std::size_t>(limit, 1, 150));
    const auto place = [&](std::size_t record) {
        return record < axis.borders.size()
                   ? std::clamp(scale * static_cast<double>(axis.borders[record]), 0.0, plot_side)
                   : plot_side;
    };
    std::string borders;
    for (std::size_t record = 1; record < axis.borders.size(); ++record) {
        if (std::max(place(record) - place(record - 1), place(record + 1) - place(record)) < narrowest) continue;
        json::append_digits(borders, std::lround(place(record)), 2);
    }
    return borders;
}

// Blocks that follow each other within a thousandth of the plot's side become one line.
DotPlot make_dot_plot(const PlottedPair& pair, std::int64_t length_a, std::int64_t length_b, std::size_t max_lines) {
    const double x_scale = plot_side / static_cast<double>(std::max<std::int64_t>(length_a, 1));
    const double y_scale = plot_side / static_cast<double>(std::max<std::int64_t>(length_b, 1));
    std::vector<Line> lines;
    for (const Block& block : pair.blocks) {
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

    DotPlot plot;
    plot.borders_a = visible_borders(pair.a, x_scale, max_lines / 2);
    plot.borders_b = visible_borders(pair.b, y_scale, max_lines / 2);
    if (lines.size() > max_lines) {
        // Ties go by a value that has no trend along the chain, so that no part of the plot empties first.
        const auto rank = [](const Line& line) {
            return std::pair(std::lround(line.x1 - line.x0), std::fmod(line.x0, 1.0));
        };
        std::ranges::nth_element(lines, lines.begin() + static_cast<std::ptrdiff_t>(max_lines), std::greater(), rank);
        plot.left_out = lines.size() - max_lines;
        lines.resize(max_lines);
    }
    plot.forward_lines =
        std::ranges::partition(lines, [](const Line& line) { return line.strand > 0; }).begin() - lines.begin();
    for (const Line& line : lines) {
        for (const double value : {line.x0, line.y0, line.x1, line.y1}) {
            json::append_digits(plot.lines, std::lround(std::clamp(value, 0.0, plot_side)), 2);
        }
    }
    return plot;
}

class PairDetails {
public:
    PairDetails(const ReportSurvey& survey, std::span<const RecordRow> records) : survey_(survey), records_(records) {
        survey.options.alignments.for_each([&](const PairResult& row, std::span<const Run> /*runs*/,
                                               std::span<const Block> blocks) { given_[{row.a, row.b}] = blocks; });
    }

    std::string json_of(const PairResult& row, std::span<const Run> runs, std::span<const Block> blocks,
                        std::size_t max_lines) const {
        const Overview& overview = survey_.overview;
        const engine::MeasureDefinition& measure = overview.header.definition();
        const auto cell = [&](engine::Role role) { return json::number(measure.value(role, row)); };
        const std::optional<std::size_t> snps = measure.find_column("snps");
        using enum engine::Role;
        const PlottedPair pair = plotted(row, runs, blocks);
        const DotPlot plot =
            make_dot_plot(pair, overview.sequences[row.a].length, overview.sequences[row.b].length, max_lines);
        return fmt::format(R"([{},{},{},{},{},{},{},{},{},{},{},"{}","{}",{},{},["{}","{}"],[{:d},{:d}]])", row.a,
                           row.b, json::number(measure.main_value(row)), row.score, int{row.strand},
                           json::number(row.similarity), cell(identity), cell(aligned_a), cell(aligned_b),
                           cell(total_identity), json::number(snps ? row.columns[*snps] : missing_value),
                           engine::name_of(row.status), plot.lines, plot.forward_lines, plot.left_out, plot.borders_a,
                           plot.borders_b, pair.a.is_rearranged, pair.b.is_rearranged);
    }

private:
    PlottedPair plotted(const PairResult& row, std::span<const Run> runs, std::span<const Block> stored) const {
        const std::span<const RecordRow> records_a = records_of(row.a, records_);
        const std::span<const RecordRow> records_b = records_of(row.b, records_);
        if (survey_.overview.header.definition().has_blocks()) {
            const std::vector<Block> blocks =
                stored.empty() ? given_blocks(row) : std::vector(stored.begin(), stored.end());
            return blocks.empty() ? PlottedPair() : order_contigs(records_a, records_b, blocks);
        }
        if (runs.empty()) return {};
        // A chain is a subsequence of the records in their order, so they must keep it.
        PlottedPair pair{axis_as_filed(records_a), axis_as_filed(records_b), {}};
        for (const Run& run : runs)
            pair.blocks.push_back(
                {run.a_start, run.a_start + run.length, run.b_start, run.b_start + run.length, run.strand});
        return pair;
    }

    std::vector<Block> given_blocks(const PairResult& row) const {
        if (const auto found = given_.find({row.a, row.b}); found != given_.end())
            return {found->second.begin(), found->second.end()};
        const auto turned = given_.find({row.b, row.a});
        if (turned == given_.end()) return {};
        std::vector<Block> blocks(turned->second.begin(), turned->second.end());
        std::vector<Run> no_runs;
        engine::swap_sides(no_runs, blocks);
        return blocks;
    }

    const ReportSurvey& survey_;
    std::span<const RecordRow> records_;
    std::map<std::pair<std::int64_t, std::int64_t>, std::span<const Block>> given_;
};

}  // namespace

std::string pairs_json(ResultsSource& source, const ReportSurvey& survey, std::span<const RecordRow> records,
                       std::set<std::int64_t>& mentioned) {
    std::unordered_set<std::size_t> near_rows;
    for (const NearPair& pair : nearest_first(survey, max_detailed_pairs)) near_rows.insert(pair.hit.row);
    const bool all = survey.rows <= max_detailed_pairs;
    const bool has_blocks = survey.overview.header.definition().has_blocks();
    const std::size_t near_plots =
        survey.overview.header.chains ? near_rows.size() : survey.options.alignments.rows.size();
    const PairDetails details(survey, records);
    std::vector<std::string> pairs;
    std::size_t number = 0;
    source.scan({.runs = !has_blocks, .blocks = has_blocks}, [&](const RowBatch& batch) {
        batch.for_each([&](const PairResult& row, std::span<const Run> runs, std::span<const Block> blocks) {
            const bool is_near = near_rows.contains(number++);
            if (!is_near && !all) return;
            mentioned.insert({row.a, row.b});
            const std::size_t sharing = is_near ? near_plots : survey.rows - near_rows.size();
            pairs.push_back(details.json_of(row, runs, blocks, max_plot_lines / std::max<std::size_t>(sharing, 1)));
        });
    });
    return json::array(pairs, std::identity());
}

std::string identity_plot_json(ResultsSource& source, const ReportSurvey& survey) {
    constexpr std::size_t rows = 250;
    const engine::MeasureDefinition& measure = survey.overview.header.definition();
    const auto aligned_a = measure.column_for(engine::Role::aligned_a);
    const auto aligned_b = measure.column_for(engine::Role::aligned_b);
    if (!aligned_a || !aligned_b || survey.shown.type != CellType::percent || std::isnan(survey.lowest)) return "null";
    const std::optional<DrawnClusters>& clusters = survey.options.clusters;
    const bool of_both = clusters && clusters->aligned_of == engine::AlignedOf::both;
    // The axis reaches under the threshold, or under the usual border of a species.
    const double least = std::min(survey.lowest, (clusters ? clusters->threshold : 95) - 1);
    const std::size_t span = std::clamp(5 * std::ceil((100 - least) / 5), 5.0, 100.0);
    const double low = 100 - static_cast<double>(span);
    // Every whole percentage is the border of two bars of the histogram.
    const std::size_t bars = span * (100 / span);
    const std::size_t columns = 5 * bars;

    // Element 1 counts the pairs within a cluster, and element 0 the others.
    std::array<std::vector<std::uint64_t>, 2> counts;
    counts.fill(std::vector<std::uint64_t>(columns * rows));
    const auto step_of = [](double share, std::size_t steps) {
        return std::min(static_cast<std::size_t>(std::fmax(share, 0) * static_cast<double>(steps)), steps - 1);
    };
    source.for_each_row([&](const PairResult& row) {
        const double value = survey.shown.value(row, survey.overview);
        if (!(value > 0) || row.a == row.b) return;
        const auto [less, more] = std::minmax(row.columns[*aligned_a], row.columns[*aligned_b]);
        const bool within = survey.cluster_of(row.a) > 0 && survey.cluster_of(row.a) == survey.cluster_of(row.b);
        ++counts[within ? 1 : 0]
                [step_of((value - low) / (100 - low), columns) * rows + step_of((of_both ? less : more) / 100, rows)];
    });

    const auto group_json = [&](const std::vector<std::uint64_t>& grid) {
        std::string points;
        std::vector<std::uint64_t> histogram(bars);
        for (std::size_t cell = 0; cell < grid.size(); ++cell) {
            if (grid[cell] == 0) continue;
            json::append_digits(points, cell * 64 + std::bit_width(grid[cell]), 4);
            histogram[cell * histogram.size() / grid.size()] += grid[cell];
        }
        return fmt::format(R"({{"points":"{}","histogram":{}}})", points, json::array(histogram, json::number));
    };
    return fmt::format(R"({{"low":{},"columns":{},"rows":{},"ofBoth":{},"groups":{}}})", low, columns, rows, of_both,
                       json::array(counts, group_json));
}

std::span<const RecordRow> records_of(std::int64_t sequence, std::span<const RecordRow> all) {
    return std::ranges::equal_range(all, sequence, {}, &RecordRow::sequence);
}

}  // namespace lcsk::io
