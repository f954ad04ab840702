#include "engine/sweep/join_plan.hpp"

#include <algorithm>
#include <bitset>
#include <numeric>
#include <unordered_map>

namespace lcsk::engine {
namespace {

constexpr std::size_t most_members = 256;

struct Candidate {
    const SeedIndex* index;
    std::size_t rank_as_a = SIZE_MAX;  // how many others became an A before it did
    bool is_b = false;
    std::bitset<most_members> partners = {};
    std::size_t copy = 0;  // the candidate that stands in for it as the B of a later A, or 0

    bool is_a() const { return rank_as_a != SIZE_MAX; }
};

}  // namespace

// The A's come last, in the reverse of the order in which they appear. That suits rectangles and triangles of pairs.
// Where it would put a pair's B after its A, the B joins a second time.
JoinPlan::JoinPlan(std::span<const JoinPair> candidates, JoinedSeeds joined) : seeds(joined) {
    std::vector<Candidate> all;
    std::unordered_map<const SeedIndex*, std::size_t> numbers;
    const auto number_of = [&](const SeedIndex* index) {
        const auto [entry, added] = numbers.try_emplace(index, all.size());
        if (added) all.push_back({index});
        return entry->second;
    };

    std::vector<std::pair<std::size_t, std::size_t>> taken;
    std::size_t a_count = 0;
    std::size_t b_count = 0;
    for (const JoinPair& pair : candidates) {
        if (all.size() + 2 > most_members) break;
        const std::size_t a = number_of(pair.a);
        std::size_t b = number_of(pair.b);
        if (a == b || all[b].rank_as_a < all[a].rank_as_a) {
            if (all[b].copy == 0) {
                all[b].copy = all.size();
                all.push_back({pair.b});
            }
            b = all[b].copy;
        }
        // Every A is compared with every B, so scattered pairs would mostly make hits that nobody wants.
        const std::size_t compared = (a_count + !all[a].is_a()) * (b_count + !all[b].is_b);
        if (all[a].partners[b] || compared > 4 * (taken.size() + 1)) break;
        if (!all[a].is_a()) all[a].rank_as_a = a_count++;
        b_count += !all[b].is_b;
        all[b].is_b = all[a].partners[b] = true;
        taken.emplace_back(a, b);
    }
    pairs = candidates.first(taken.size());

    std::vector<std::size_t> order(all.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater(), [&](std::size_t number) { return all[number].rank_as_a; });
    std::vector<std::size_t> member_of(all.size());
    for (const std::size_t number : order) {
        const Candidate& candidate = all[number];
        member_of[number] = members.size();
        const auto length = static_cast<Position>(candidate.index->forward().packed.size());
        if (candidate.is_a() || candidate.is_b)
            members.push_back({candidate.index, length, candidate.is_a(), candidate.is_b});
    }
    pair_of.assign(members.size() * members.size(), no_pair);
    for (std::uint32_t pair = 0; pair < taken.size(); ++pair) {
        pair_of[member_of[taken[pair].first] * members.size() + member_of[taken[pair].second]] = pair;
    }
}

}  // namespace lcsk::engine
