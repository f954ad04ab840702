#include "io/report/pair_details.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "io/report/dot_plot.hpp"
#include "io/report/json.hpp"

namespace lcsk::io {
namespace {

// Nearest neighbours share so many lines, and all other pairs as many again. With their borders that is under 15 MB.
constexpr std::size_t max_plot_lines = 600'000;

class PairDetails {
public:
    PairDetails(const ReportSurvey& survey, std::span<const RecordRow> records) : survey_(survey), records_(records) {
        survey.options.alignments.for_each([&](const PairResult& row, std::span<const Run> /*runs*/,
                                               std::span<const Block> blocks) { given_[{row.a, row.b}] = blocks; });
    }

    std::string json_of(const PairResult& row, std::span<const Run> runs, std::span<const Block> blocks,
                        std::size_t max_lines) const {
        const Overview& overview = survey_.overview;
        const auto cell = [&](std::string_view name) {
            const std::optional<std::size_t> column = overview.header.definition().find_column(name);
            return json::number(column ? row.columns[*column] : missing_value);
        };
        const PlottedPair pair = plotted(row, runs, blocks);
        const DotPlot plot =
            make_dot_plot(pair, overview.sequences[row.a].length, overview.sequences[row.b].length, max_lines);
        return fmt::format(R"([{},{},{},{},{},{},{},{},{},{},{},"{}","{}",{},{},["{}","{}"],[{:d},{:d}]])", row.a,
                           row.b, json::number(main_value(row, overview.header.definition())), row.score,
                           int{row.strand}, json::number(row.similarity), cell("ani"), cell("aligned_a"),
                           cell("aligned_b"), cell("total_ani"), cell("snps"), engine::name_of(row.status), plot.lines,
                           plot.forward_lines, plot.left_out, plot.borders_a, plot.borders_b, pair.a.is_rearranged,
                           pair.b.is_rearranged);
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

std::span<const RecordRow> records_of(std::int64_t sequence, std::span<const RecordRow> all) {
    return std::ranges::equal_range(all, sequence, {}, &RecordRow::sequence);
}

}  // namespace lcsk::io
