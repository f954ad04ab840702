#include "jobs/screen/screening.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/core/workers.hpp"
#include "engine/sketch/screen_stages.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/messages.hpp"
#include "jobs/screen/spill_shelf.hpp"

namespace lcsk::jobs {
namespace {

using engine::ScreenStage;

// Beyond this, files in the system's cache serve as well as memory of the job's own.
constexpr std::uint64_t most_scratch_memory = std::uint64_t{256} << 20;

engine::SketchSource source_of(Collection& collection, const std::vector<std::uint32_t>& rows) {
    return {[&](SequenceId x, int level) { return collection.sketch(rows[x], level); },
            [&](SequenceId x) { return collection.load(rows[x]); }};
}

engine::ScreenQuestion question_of(const JobLayout& layout, const ScreenRequest& request) {
    engine::ScreenQuestion question{request.thresholds.min_ani, request.thresholds.min_aligned,
                                    request.counts_on_demand};
    question.members.reserve(layout.ids().count());
    for (SequenceId x = 0; x < layout.ids().count(); ++x) {
        question.members.push_back(
            {static_cast<std::uint64_t>(layout.sequence_of(x).length), 0, request.partners.empty() ? 1U : 0U});
    }
    for (const SequenceId x : request.asked) question.members[x].is_asked = 1;
    for (const SequenceId x : request.partners) question.members[x].is_partner = 1;
    return question;
}

// The two sides of these pairs, leaving out each sequence's pair with itself.
ScreenRequest request_for(const Job& job, const PairRanges& pairs) {
    ScreenRequest request{job, {}};
    std::vector<IdRange> columns;
    for (SequenceId x = 0; x < pairs.row_count(); ++x) {
        for (const auto [begin, end] : pairs.row(x)) {
            if (end == x + 1) continue;
            if (request.asked.empty() || request.asked.back() != x) request.asked.push_back(x);
            columns.push_back({std::max(begin, x + 1), end});
        }
    }
    request.partners = ids_in(std::move(columns));
    return request;
}

// A join counts every pair of a family, of which a short list may want few.
bool is_short_list(const JobLayout& layout, const PairRanges& pairs, const ScreenRequest& request) {
    const std::size_t shorter_side = std::min(request.asked.size(), request.partners.size());
    return layout.pairs().shape == PairSet::Shape::listed && layout.pair_map().count(pairs) <= 8 * shorter_side;
}

}  // namespace

Candidates::Candidates(const SourceContext& context, const ScreenRequest& request)
    : question_(question_of(context.layout, request)) {
    const std::uint64_t memory_bytes = shares::screen_tasks.of(context.memory_bytes);
    const std::uint64_t most_chunk_keys = memory_bytes / 2 / engine::ScreenPlan::task_bytes_a_key;
    plan_ = std::make_unique<engine::ScreenPlan>(question_,
                                                 most_chunk_keys / std::min<std::size_t>(engine::thread_count(), 4));
    shelf_ = make_scratch_shelf(std::min(shares::screen_scratch.of(context.memory_bytes), most_scratch_memory));
    const engine::ScreenContext screen{*plan_, source_of(context.collection, context.layout.ids().first_rows()),
                                       *shelf_, memory_bytes, context.stop};
    for (const ScreenStage stage : {ScreenStage::sketching, ScreenStage::joining, ScreenStage::counting}) {
        const std::size_t count = engine::start_stage(stage, screen, engine::thread_count());
        const engine::StageTasks tasks = engine::tasks_of(stage, screen);
        engine::share_out(count, tasks.threads, [&](std::size_t task, auto& /*unused*/) { tasks.run(task); });
        context.collection.release_sketches();
    }
    engine::start_stage(ScreenStage::finished, screen, 1);
    rows_ = std::make_unique<engine::CandidateRows>(*plan_, *shelf_, shares::screen_lists.of(context.memory_bytes));
}

std::vector<IdRange> Candidates::partners_of(SequenceId x) const {
    std::vector<IdRange> partners;
    for (const auto [begin, end] : rows_->ranges_of(x)) partners.push_back({begin, end});
    coalesce(partners);
    return partners;
}

PassingPairs::PassingPairs(const SourceContext& context) : to_do_(context.to_do) {
    const ScreenRequest request = request_for(context.job, to_do_);
    if (!is_short_list(context.layout, to_do_, request)) {
        candidates_ = std::make_unique<Candidates>(context, request);
        return;
    }
    const engine::Screen screen(context.job);
    const engine::SketchSource source = source_of(context.collection, context.layout.ids().first_rows());
    listed_.resize(to_do_.row_count());
    engine::share_out(listed_.size(), engine::thread_count(), [&](SequenceId x, engine::NoScratch& /*unused*/) {
        for (const auto [begin, end] : to_do_.row(x)) {
            for (SequenceId y = begin; y < end; ++y) {
                context.stop.check();
                if (screen.passes(context.layout.sequence_of(x).length, context.layout.sequence_of(y).length,
                                  std::bind_front(source.sketch, x), std::bind_front(source.sketch, y))) {
                    listed_[x].push_back({y, y + 1});
                }
            }
        }
    });
    context.collection.release_sketches();
}

std::vector<IdRange> PassingPairs::row(SequenceId x) const {
    const std::span<const IdRange> wanted = to_do_.row(x);
    if (wanted.empty()) return {};
    std::vector<IdRange> passing;
    if (wanted.front().begin == x) passing.push_back({x, x + 1});
    for (const auto [begin, end] : candidates_ ? candidates_->partners_of(x) : listed_[x]) {
        for (auto ids = first_past(wanted, begin); ids != wanted.end() && ids->begin < end; ++ids) {
            passing.push_back({std::max(begin, ids->begin), std::min(end, ids->end)});
        }
    }
    coalesce(passing);
    return passing;
}

PairRanges screen_pairs(const SourceContext& context, std::uint64_t enough) {
    const PassingPairs passing(context);
    PairRanges pairs;
    std::uint64_t count = 0;
    for (SequenceId x = 0; x < context.to_do.row_count() && count <= enough; ++x) {
        for (const auto [begin, end] : passing.row(x)) {
            pairs.add(PairSpan{x, begin, end});
            count += end - std::max(begin, x + 1);
        }
    }
    return pairs;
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
