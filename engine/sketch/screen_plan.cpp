#include "engine/sketch/screen_plan.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace lcsk::engine {

ScreenPlan::ScreenPlan(const ScreenQuestion& screen_question, std::uint64_t most_chunk_keys)
    : question(screen_question), screen({.min_ani = question.min_ani, .min_aligned = question.min_aligned}) {
    if (question.members.size() > Posting::id_limit) throw std::length_error("too many sequences for the screen");
    std::int8_t for_asked = Sketch::sparsest_level;
    std::int8_t for_partners = Sketch::sparsest_level;
    members.reserve(question.members.size());
    for (const ScreenMember& member : question.members) {
        const Screen::Levels levels = screen.levels(member.length);
        members.push_back({levels, levels.own, 0, false, member.is_asked != 0, member.is_partner != 0});
        if (members.back().is_asked) for_partners = std::min(for_partners, levels.for_partners);
        if (members.back().is_partner) for_asked = std::min(for_asked, levels.for_partners);
    }
    std::vector<std::uint32_t> keys(members.size());
    for (std::uint32_t id = 0; id < members.size(); ++id) {
        Member& member = members[id];
        if (member.is_asked) member.sketched_level = std::min(member.sketched_level, for_asked);
        if (member.is_partner) member.sketched_level = std::min(member.sketched_level, for_partners);
        keys[id] = static_cast<std::uint32_t>(std::min<std::uint64_t>(keys_of(id), UINT32_MAX));
        all_keys += keys[id];
    }
    if (!filter_by_smaller_side()) filter_dense_tiers();
    for (std::uint32_t id = 0; id < members.size(); ++id) filter_keys += members[id].fills_filter ? keys[id] : 0;

    chunk_keys = chunk_keys_for(all_keys, most_chunk_keys);
    block_starts = cut_into_blocks(keys, chunk_keys);
    part_bits = static_cast<int>(std::bit_width(all_keys / chunk_keys));
}

std::uint64_t ScreenPlan::keys_of(std::uint32_t id) const {
    if (!members[id].is_asked && !members[id].is_partner) return 0;
    return (question.members[id].length >> members[id].sketched_level) + Sketch::header_words;
}

// Few queries, or few genomes that were added to a job. Their sketches are fetched twice, and so must be a small part.
bool ScreenPlan::filter_by_smaller_side() {
    std::uint64_t asked_keys = 0;
    std::uint64_t partner_keys = 0;
    for (std::uint32_t id = 0; id < members.size(); ++id) {
        asked_keys += members[id].is_asked ? keys_of(id) : 0;
        partner_keys += members[id].is_partner ? keys_of(id) : 0;
    }
    if (std::min(asked_keys, partner_keys) > all_keys / 8) return false;
    for (Member& member : members) {
        member.fills_filter = asked_keys <= partner_keys ? member.is_asked : member.is_partner;
        member.filtered_below = member.fills_filter ? 0 : Sketch::sparsest_level + 1;
    }
    return true;
}

// A long sequence's dense tiers serve only its pairs with short ones. The tiers under some limit are filtered by the
// short sequences that need them, and the limit is the one that leaves least to do.
void ScreenPlan::filter_dense_tiers() {
    std::array<std::uint64_t, Sketch::sparsest_level + 1> work{};
    for (std::uint32_t id = 0; id < members.size(); ++id) {
        const Member& member = members[id];
        const std::uint64_t keys = keys_of(id);
        for (int limit = 0; limit <= Sketch::sparsest_level; ++limit) {
            work[limit] +=
                keys >> (std::clamp<int>(limit, member.sketched_level, member.levels.own) - member.sketched_level);
            // A key of the filter is made twice, by one process, and a large filter misses the cache at every test.
            if (member.levels.for_partners < limit) work[limit] += 4 * keys;
        }
    }
    const auto limit = static_cast<std::int8_t>(std::ranges::min_element(work) - work.begin());
    for (Member& member : members) {
        member.fills_filter = (member.is_asked || member.is_partner) && member.levels.for_partners < limit;
        member.filtered_below = std::min(limit, member.levels.own);
    }
}

}  // namespace lcsk::engine
