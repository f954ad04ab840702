#include "jobs/screen/screening.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/core/workers.hpp"
#include "engine/sketch/candidates.hpp"
#include "jobs/messages.hpp"
#include "jobs/screen/near_ids.hpp"
#include "jobs/screen/sketch_blocks.hpp"

namespace lcsk::jobs {
namespace {

// Putting a sketch into an index costs as much as comparing it with about this many others.
constexpr std::uint64_t comparisons_for_indexing = 4;

using Sequences = std::vector<engine::SketchedSequence>;

// Leaves out each sequence's pair with itself.
PairRanges part_of(const PairRanges& pairs, IdRange rows, IdRange columns) {
    PairRanges part;
    for (SequenceId x = rows.begin; x < rows.end; ++x) {
        const std::span<const IdRange> row = pairs.row(x);
        for (auto ids = first_past(row, columns.begin); ids != row.end() && ids->begin < columns.end; ++ids) {
            part.add(PairSpan{x, std::max({ids->begin, columns.begin, x + 1}), std::min(ids->end, columns.end)});
        }
    }
    return part;
}

// `find(id, scratch, spans)` appends what passes with one id. The calls are spread over threads.
template <class Find>
PairRanges gather(std::span<const SequenceId> ids, const engine::Stop& stop, const Find& find) {
    std::vector<std::vector<PairSpan>> found(ids.size());
    engine::share_out<engine::Candidates::Scratch>(ids.size(), engine::thread_count(),
                                                   [&](std::size_t index, engine::Candidates::Scratch& scratch) {
                                                       stop.check();
                                                       find(ids[index], scratch, found[index]);
                                                   });
    PairRanges passing;
    for (std::vector<PairSpan>& spans : found) {
        for (const PairSpan& span : std::exchange(spans, {})) passing.add(span);
    }
    return passing;
}

class BlockScreen {
public:
    BlockScreen(const engine::Screen& screen, PairRanges pairs, const engine::Stop& stop)
        : screen_(screen), pairs_(std::move(pairs)), stop_(stop) {}

    // It asks about whichever side has fewer sequences: the queries, or those that were added to a job.
    PairRanges passing(const SketchBlocks& sketches) const {
        const std::vector<PairSpan> spans = pairs_.spans();
        const std::vector<SequenceId> ids = ids_of(spans);
        std::vector<SequenceId> rows;
        std::vector<IdRange> columns;
        std::uint64_t pair_count = 0;
        for (const PairSpan& span : spans) {
            if (rows.empty() || rows.back() != span.row) rows.push_back(span.row);
            columns.push_back({span.begin, span.end});
            pair_count += span.size();
        }
        const std::vector<SequenceId> column_ids = ids_in(std::move(columns));

        Sequences sequences = sketches.load(ids);
        const bool has_few_sides = std::min(rows.size(), column_ids.size()) <= ids.size() / 4;
        if (pair_count <= comparisons_for_indexing * ids.size() && (!has_few_sides || pair_count < ids.size() / 2)) {
            return one_by_one(sequences, rows);
        }
        if (2 * column_ids.size() < rows.size()) return by_columns(std::move(sequences), column_ids).within(pairs_);
        return by_rows(std::move(sequences), rows).within(pairs_);
    }

private:
    PairRanges one_by_one(const Sequences& sequences, std::span<const SequenceId> rows) const {
        return gather(rows, stop_, [&](SequenceId x, auto& /*scratch*/, std::vector<PairSpan>& found) {
            for (const auto [begin, end] : pairs_.row(x)) {
                for (SequenceId y = begin; y < end; ++y) {
                    if (screen_.passes(sequences[x], sequences[y])) found.push_back({x, y, y + 1});
                }
            }
        });
    }

    PairRanges by_rows(Sequences sequences, std::span<const SequenceId> rows) const {
        const engine::Candidates candidates(screen_, std::move(sequences), rows, stop_);
        return gather(rows, stop_, [&](SequenceId x, auto& scratch, std::vector<PairSpan>& found) {
            std::vector<IdRange> partners;
            for (const auto [begin, end] : candidates.above(x, scratch)) partners.push_back({begin, end});
            coalesce(partners);
            for (const auto [begin, end] : partners) found.push_back({x, begin, end});
        });
    }

    PairRanges by_columns(Sequences sequences, std::span<const SequenceId> columns) const {
        const engine::Candidates candidates(screen_, std::move(sequences), columns, stop_);
        return gather(columns, stop_, [&](SequenceId y, auto& scratch, std::vector<PairSpan>& found) {
            for (const engine::Candidates::Candidate& candidate : candidates.of(y, scratch)) {
                if (candidate.id < y) found.push_back({candidate.id, y, y + 1});
            }
        });
    }

    const engine::Screen& screen_;
    PairRanges pairs_;
    const engine::Stop& stop_;
};

}  // namespace

PairRanges screen_pairs(const SourceContext& context) {
    const engine::Screen screen(context.job);
    const PairRanges near = near_pairs(context, screen);
    const SourceContext narrowed{context.job,        context.layout, near,
                                 context.collection, context.stop,   context.memory_bytes};
    const SketchBlocks sketches(narrowed, screen);
    const std::vector<IdRange>& blocks = sketches.blocks();
    PairRanges passing;
    for (auto rows = blocks.begin(); rows != blocks.end(); ++rows) {
        for (auto columns = rows; columns != blocks.end(); ++columns) {
            PairRanges part = part_of(near, *rows, *columns);
            if (!part.empty()) passing.add(BlockScreen(screen, std::move(part), context.stop).passing(sketches));
        }
    }
    for (SequenceId x = 0; x < context.to_do.row_count(); ++x) {
        if (context.to_do.contains(x, x)) passing.add_pair(x, x);
    }
    context.collection.release_sketches();
    return passing;
}

std::optional<std::string> hint_on_short_sequences(const Job& job, const JobLayout& layout) {
    constexpr double many_pairs = 1e7;
    if (!job.screen || job.min_aligned == 0) return std::nullopt;
    const std::uint64_t shortest = engine::Screen(job).shortest_judged_length();
    const auto count =
        static_cast<std::uint64_t>(std::ranges::count_if(layout.sequences(), [&](const io::SequenceRow& row) {
            return is_readable(row) && std::cmp_less(row.length, shortest);
        }));
    const double share = static_cast<double>(count) / static_cast<double>(layout.sequences().size());
    if (share * static_cast<double>(layout.header().pairs_total) < many_pairs) return std::nullopt;
    return fmt::format(
        "the screen cannot judge the {} under {} bases, so all their pairs are computed. With a higher "
        "--min-ani or --min-aligned it judges shorter ones",
        counted(count, "sequence"), with_commas(shortest));
}

}  // namespace lcsk::jobs
