#include "jobs/run/batch_steps.hpp"

#include <algorithm>
#include <set>

namespace lcsk::jobs {
namespace {

// Gives those pairs of `spans` whose row and column are under the limits, and leaves the others.
std::vector<PairSpan> take_corner(std::vector<PairSpan>& spans, SequenceId row_end, SequenceId column_end) {
    std::vector<PairSpan> taken;
    for (PairSpan& span : spans) {
        if (span.row >= row_end || span.begin >= column_end) continue;
        taken.push_back({span.row, span.begin, std::min(span.end, column_end)});
        span.begin = taken.back().end;
    }
    std::erase_if(spans, [](const PairSpan& span) { return span.size() == 0; });
    return taken;
}

}  // namespace

std::deque<Batch> cut_into_steps(Batch batch, const std::function<double(SequenceId)>& load_seconds,
                                 double first_seconds) {
    std::deque<Batch> steps;
    std::vector<SequenceId> rows;
    std::vector<PairSpan> partners = batch.spans;
    for (PairSpan& span : partners) {
        if (rows.empty() || rows.back() != span.row) rows.push_back(span.row);
        span.row = span.begin;
    }
    const std::vector<SequenceId> columns = ids_of(partners);

    std::set<SequenceId> loaded;
    double seconds = 0;
    double step_end = first_seconds;
    for (std::size_t side = 0; side + 1 < std::max(rows.size(), columns.size()); ++side) {
        const SequenceId row = rows[std::min(side, rows.size() - 1)];
        const SequenceId column = columns[std::min(side, columns.size() - 1)];
        for (const SequenceId x : {row, column}) seconds += loaded.insert(x).second ? load_seconds(x) : 0;
        if (seconds < step_end) continue;
        step_end = 1.5 * seconds;
        std::vector<PairSpan> spans = take_corner(batch.spans, row + 1, column + 1);
        if (!spans.empty()) steps.push_back({std::move(spans), batch.band, {}});
    }
    // The last row or column is left, so this step has pairs.
    steps.push_back(std::move(batch));
    return steps;
}

}  // namespace lcsk::jobs
