#include "engine/sweep/join_plan.hpp"

#include <algorithm>
#include <bitset>
#include <numeric>
#include <unordered_map>

namespace lcsk::engine {
namespace {

constexpr std::size_t most_members = 256;

}  // namespace

JoinPlan::JoinPlan(std::span<const JoinPair> candidates) {
    std::vector<const SeedIndex*> indexes;
    std::unordered_map<const SeedIndex*, std::size_t> numbers;
    const auto number_of = [&](const SeedIndex* index) {
        const auto [entry, added] = numbers.try_emplace(index, indexes.size());
        if (added) indexes.push_back(index);
        return entry->second;
    };

    std::vector<std::pair<std::size_t, std::size_t>> taken;
    std::vector<std::bitset<most_members>> partners(most_members);
    std::bitset<most_members> is_a;
    std::bitset<most_members> is_b;
    for (const JoinPair& pair : candidates) {
        if (indexes.size() + 2 > most_members) break;
        const std::size_t a = number_of(pair.a);
        std::size_t b = number_of(pair.b);
        if (a == b) {  // a sequence meets itself as a second member
            b = indexes.size();
            indexes.push_back(pair.b);
        }
        if (partners[a][b]) break;
        if (!is_a[a] || !is_b[b]) {
            // Every A meets every B, so scattered pairs would mostly make hits that nobody wants.
            const std::size_t meeting_count = (is_a.count() + !is_a[a]) * (is_b.count() + !is_b[b]);
            if (meeting_count > 4 * (taken.size() + 1)) break;
        }
        is_a[a] = is_b[b] = partners[a][b] = partners[b][a] = true;
        taken.emplace_back(a, b);
    }
    pairs = candidates.first(taken.size());

    // With the B's first, a rectangle of pairs inserts only those and probes only with the A's.
    std::vector<std::size_t> order(indexes.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_partition(order.begin(), order.end(), [&](std::size_t number) { return is_b[number]; });
    std::vector<std::size_t> place_of(indexes.size());
    for (const std::size_t number : order) {
        if (!is_a[number] && !is_b[number]) continue;  // of the first pair that was not taken
        place_of[number] = members.size();
        members.push_back({indexes[number]});
    }

    meetings.assign(members.size() * members.size(), unwanted);
    for (std::size_t pair = 0; pair < taken.size(); ++pair) {
        const std::size_t a = place_of[taken[pair].first];
        const std::size_t b = place_of[taken[pair].second];
        members[std::max(a, b)].probes = true;
        members[std::min(a, b)].inserted = true;
        meetings[std::max(a, b) * members.size() + std::min(a, b)] = static_cast<std::uint32_t>(2 * pair + (b > a));
    }
}

}  // namespace lcsk::engine
