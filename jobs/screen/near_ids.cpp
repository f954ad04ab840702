#include "jobs/screen/near_ids.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "engine/core/workers.hpp"
#include "engine/sketch/few_queries.hpp"

namespace lcsk::jobs {
namespace {

// The sketches of those that are near are fetched twice, which must be a small part of the work.
bool are_few(std::size_t asked, std::size_t all) {
    return asked > 0 && asked <= engine::FewQueries::max_count && asked <= all / 16;
}

// Gives the ids that are paired with half of all ids, if no pair is without one of them.
std::vector<SequenceId> ids_in_every_pair(const std::vector<PairSpan>& spans, SequenceId id_count) {
    // Each span adds one partner to a range of ids, which is noted at the range's two ends.
    std::vector<std::int64_t> partners(id_count + 1);
    for (const PairSpan& span : spans) {
        ++partners[span.begin];
        --partners[span.end];
    }
    std::partial_sum(partners.begin(), partners.end(), partners.begin());
    for (const PairSpan& span : spans) partners[span.row] += span.size();

    const auto is_common = [&](SequenceId x) { return 2 * partners[x] >= id_count; };
    std::vector<SequenceId> common;
    for (SequenceId x = 0; x < id_count; ++x) {
        if (is_common(x)) common.push_back(x);
    }
    if (!are_few(common.size(), id_count)) return {};
    for (const PairSpan& span : spans) {
        for (SequenceId y = span.begin; y < span.end && !is_common(span.row); ++y) {
            if (y != span.row && !is_common(y)) return {};
        }
    }
    return common;
}

}  // namespace

std::vector<bool> find_near_ids(const SourceContext& context, const engine::Screen& screen,
                                std::span<const SequenceId> asked) {
    const std::vector<std::uint32_t>& rows = context.layout.ids().first_rows();
    std::vector<std::uint8_t> is_near(rows.size(), 1);
    if (are_few(asked.size(), rows.size())) {
        const auto sketched = [&](std::size_t x) -> engine::SketchedSequence {
            const std::uint64_t length = context.collection.length(rows[x]);
            return {length, context.collection.sketch(rows[x], screen.level_for(length))};
        };
        std::vector<engine::SketchedSequence> sketches;
        for (const SequenceId x : asked) sketches.push_back(sketched(x));
        const engine::FewQueries queries(screen, std::move(sketches));
        engine::share_out(rows.size(), engine::thread_count(), [&](std::size_t x, engine::NoScratch& /*unused*/) {
            context.stop.check();
            if (std::ranges::count(asked, x) == 0) is_near[x] = queries.may_pass(sketched(x)) ? 1 : 0;
        });
    }
    return {is_near.begin(), is_near.end()};
}

PairRanges near_pairs(const SourceContext& context, const engine::Screen& screen) {
    const SequenceId count = context.layout.ids().count();
    const std::vector<SequenceId> asked = ids_in_every_pair(context.to_do.spans(), count);
    if (asked.empty()) return context.to_do;
    const std::vector<bool> is_near = find_near_ids(context, screen, asked);
    std::vector<SequenceId> kept(count);
    for (SequenceId x = 0; x < count; ++x) kept[x] = is_near[x] ? x : no_id;
    return context.to_do.renumbered(kept);
}

}  // namespace lcsk::jobs
