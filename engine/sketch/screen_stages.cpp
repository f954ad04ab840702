#include "engine/sketch/screen_stages.hpp"

#include <algorithm>
#include <bit>

#include "engine/core/arithmetic.hpp"
#include "engine/core/workers.hpp"
#include "engine/sketch/candidate_rows.hpp"
#include "engine/sketch/key_filter.hpp"
#include "engine/sketch/seed_lists.hpp"

namespace lcsk::engine {
namespace {

// After its parts, a chunk of keys has a slice of each sequence's profile, and one of the number of its postings.
std::size_t profiles_slice(const ScreenPlan& plan) {
    return std::size_t{1} << plan.part_bits;
}

// Half of the memory is for the tasks, and the rest for what they share.
std::size_t threads_for(const ScreenContext& context, std::uint64_t task_bytes) {
    return workers_that_fit(context.memory_bytes / 2, task_bytes);
}

// A long sequence's dense keys are filtered as they are found, since they are several times its size.
bool is_filtered_at_once(const ScreenPlan::Member& member) {
    constexpr int densest_stored_level = 5;
    return member.sketched_level < std::min<int>({member.filtered_below, member.levels.own, densest_stored_level});
}

std::size_t sketching_threads(const ScreenContext& context) {
    const ScreenPlan& plan = context.plan;
    std::uint64_t largest = 0;
    for (std::uint32_t id = 0; id < plan.members.size(); ++id) {
        const std::uint64_t keys = is_filtered_at_once(plan.members[id]) ? 0 : plan.keys_of(id);
        largest = std::max(largest, 2 * plan.question.members[id].length + 24 * keys);
    }
    return threads_for(context, 24 * plan.chunk_keys + largest);
}

void write_filter(const ScreenContext& context, const Shelf::AddSlice& add_slice) {
    const ScreenPlan& plan = context.plan;
    KeyFilter filter(plan.filter_keys, context.memory_bytes / 4);
    share_out(plan.filter_keys > 0 ? plan.members.size() : 0, sketching_threads(context),
              [&](std::size_t id, NoScratch& /*unused*/) {
                  if (!plan.members[id].fills_filter) return;
                  context.stop.check();
                  const ScreenPlan::Member& member = plan.members[id];
                  filter.add(context.source.sketch(id, std::max(member.sketched_level, member.filtered_below)));
              });
    add_slice(slice_of(filter.words()));
}

void sketch_block(const ScreenContext& context, const KeyFilter& filter, std::size_t block,
                  const Shelf::AddSlice& add_slice) {
    const ScreenPlan& plan = context.plan;
    const std::uint32_t first = plan.block_starts[block];
    std::vector<SketchProfile> profiles(plan.block_starts[block + 1] - first);
    std::vector<std::uint32_t> counts(profiles.size());
    std::vector<std::uint32_t> selected;
    Postings postings;
    postings.reserve(plan.chunk_keys + plan.chunk_keys / 8);
    for (std::uint32_t id = first; id < plan.block_starts[block + 1]; ++id) {
        if (plan.keys_of(id) == 0) continue;
        context.stop.check();
        const ScreenPlan::Member& member = plan.members[id];
        const Sketch sketch = is_filtered_at_once(member)
                                  ? Sketch(*context.source.load(id), member.sketched_level, &filter,
                                           std::min(member.filtered_below, member.levels.own))
                                  : context.source.sketch(id, member.sketched_level);
        profiles[id - first] = {plan.question.members[id].length, sketch.thinned(member.levels.own)};
        const std::size_t before = postings.size();
        for (int tier = static_cast<std::uint8_t>(member.sketched_level); tier <= Sketch::sparsest_level; ++tier) {
            selected.clear();
            if (tier < member.filtered_below) filter.select(sketch.keys(tier), selected);
            add_postings(tier < member.filtered_below ? std::span<const std::uint32_t>(selected) : sketch.keys(tier),
                         tier, id, postings);
        }
        counts[id - first] = static_cast<std::uint32_t>(postings.size() - before);
    }
    add_parts(postings, plan.part_bits, add_slice);
    add_slice(slice_of(profiles));
    add_slice(slice_of(counts));
}

// Fewer tasks find more lists that are equal, so there are just enough to share out, and to lose seconds in a kill.
void write_join_layout(const ScreenContext& context, std::size_t all_threads, const Shelf::AddSlice& add_slice) {
    constexpr std::uint64_t most_postings_a_task = 1 << 26;
    const ScreenPlan& plan = context.plan;
    std::vector<SketchProfile> profiles;
    std::vector<std::uint32_t> counts;
    profiles.reserve(plan.members.size());
    for (std::size_t block = 0; block + 1 < plan.block_starts.size(); ++block) {
        context.shelf.append_to(profiles, {Shelf::Kind::keys, block}, {profiles_slice(plan)});
        context.shelf.append_to(counts, {Shelf::Kind::keys, block}, {profiles_slice(plan) + 1});
    }
    std::uint64_t postings = 0;
    for (std::size_t id = 0; id < counts.size(); ++id) {
        postings += counts[id];
        // A row without postings still takes room in its block.
        counts[id] = 1 + (plan.members[id].is_asked ? counts[id] : 0);
    }
    const std::uint64_t parts = std::uint64_t{1} << plan.part_bits;
    const std::uint64_t sorts = std::min(parts, std::bit_ceil(divide_up(postings + 1, plan.chunk_keys)));
    const std::uint64_t tasks =
        std::max<std::uint64_t>(all_threads > 1 ? 3 * all_threads : 1, postings / most_postings_a_task);
    add_slice(slice_of(profiles));
    add_slice(slice_of(cut_into_blocks(counts, plan.chunk_keys)));
    add_slice(slice_of(
        std::array{static_cast<std::uint32_t>(std::min(tasks, sorts)), static_cast<std::uint32_t>(parts / sorts)}));
}

}  // namespace

std::size_t start_stage(ScreenStage stage, const ScreenContext& context, std::size_t all_threads) {
    Shelf& shelf = context.shelf;
    if (!shelf.has(start_of(stage))) {
        shelf.write(start_of(stage), [&](const Shelf::AddSlice& add_slice) {
            if (stage == ScreenStage::sketching) write_filter(context, add_slice);
            if (stage == ScreenStage::joining) write_join_layout(context, all_threads, add_slice);
        });
    }
    if (stage == ScreenStage::sketching) return context.plan.block_starts.size() - 1;
    const JoinLayout layout(shelf, start_of(ScreenStage::joining));
    if (stage == ScreenStage::joining) return layout.task_count();
    shelf.drop(Shelf::Kind::keys);
    if (stage == ScreenStage::counting) return layout.row_starts.size() - 1;
    shelf.drop(Shelf::Kind::lists);
    if (!context.plan.question.counts_on_demand) shelf.drop(Shelf::Kind::pages);
    return 0;
}

StageTasks tasks_of(ScreenStage stage, const ScreenContext& context) {
    const ScreenPlan& plan = context.plan;
    Shelf& shelf = context.shelf;
    if (stage == ScreenStage::sketching) {
        const auto filter = std::make_shared<KeyFilter>(shelf.read<std::uint32_t>(start_of(stage), 0));
        const auto sketch = [&, filter](std::size_t block) {
            if (shelf.has({Shelf::Kind::keys, block})) return;
            shelf.write({Shelf::Kind::keys, block},
                        [&](const auto& add_slice) { sketch_block(context, *filter, block, add_slice); });
        };
        return {sketch, sketching_threads(context)};
    }
    const std::size_t threads =
        threads_for(context, ScreenPlan::task_bytes_a_key * plan.chunk_keys + 4 * plan.members.size());
    if (stage == ScreenStage::joining) {
        const auto join = [&, layout = JoinLayout(shelf, start_of(stage))](std::size_t task) {
            if (shelf.has({Shelf::Kind::lists, task})) return;
            const std::size_t at_once = layout.parts_sorted_at_once();
            const auto first_part = [&](std::size_t of) {
                return profiles_slice(plan) / at_once * of / layout.task_count() * at_once;
            };
            join_parts(plan, task, {first_part(task), first_part(task + 1), at_once}, layout.row_starts, shelf,
                       context.stop);
        };
        return {join, threads};
    }
    const auto count =
        [&, rows = std::make_shared<CandidateRows>(plan, shelf, context.memory_bytes / 4)](std::size_t block) {
            if (!shelf.has({Shelf::Kind::rows, block})) rows->count_block(block, context.stop);
        };
    return {count, threads};
}

}  // namespace lcsk::engine
