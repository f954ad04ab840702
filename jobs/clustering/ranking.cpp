#include "jobs/clustering/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <tuple>

namespace lcsk::jobs {
namespace {

// A tenfold N50 is worth a tenth more bases. So a finished genome beats a slightly longer draft, and no N50 makes up
// for a missing third.
constexpr double worth_of_tenfold_n50 = 1.1;

std::int64_t known_bases(const io::SequenceRow& sequence) {
    return sequence.length - std::max<std::int64_t>(sequence.unmatchable, 0);
}

// Results do not say where the N lie, so they are taken off the longest records, where they could help most.
std::int64_t n50_without_n(std::span<const io::RecordRow> records, std::int64_t known) {
    std::vector<std::int64_t> lengths(records.size());
    std::ranges::transform(records, lengths.begin(), &io::RecordRow::length);
    std::ranges::sort(lengths);
    std::int64_t sum = 0;
    for (std::int64_t index = 0; index < std::ssize(lengths); ++index) {
        const std::int64_t length = std::min(lengths[index], (known - sum) / (std::ssize(lengths) - index));
        sum += length;
        if (2 * sum > known) return length;
    }
    return known;
}

}  // namespace

Ranking::Ranking(const io::Overview& overview, std::span<const io::RecordRow> records, std::span<const double> quality)
    : ranks_(overview.sequences.size(), no_rank) {
    const std::vector<io::SequenceRow>& all = overview.sequences;
    const bool are_assemblies = overview.header.definition().has(engine::Role::aligned_a);
    std::vector<std::tuple<double, double, std::int64_t, engine::Digest>> merits(all.size());
    std::vector<std::uint32_t> order;
    for (std::uint32_t index = 0; index < all.size(); ++index) {
        if (all[index].length == io::missing_count || all[index].is_stand_in) continue;
        const std::int64_t known = known_bases(all[index]);
        const auto own = std::ranges::equal_range(records, std::int64_t{index}, {}, &io::RecordRow::sequence);
        const auto n50 = static_cast<double>(are_assemblies && known > 0 ? n50_without_n(own, known) : 1);
        const double merit = static_cast<double>(known) * std::pow(worth_of_tenfold_n50, std::log10(n50));
        merits[index] = {quality.empty() ? 0 : quality[index], merit, -all[index].length, all[index].digest};
        order.push_back(index);
    }
    // Only equal sequences are told apart by name.
    std::ranges::sort(order, [&](std::uint32_t x, std::uint32_t y) {
        return std::tie(merits[y], all[x].name) < std::tie(merits[x], all[y].name);
    });
    std::map<engine::Digest, Rank> rank_of_digest;
    for (const std::uint32_t index : order) {
        // A sequence of nothing but N has no identity even with itself.
        const bool has_bases = known_bases(all[index]) > 0;
        const Rank rank = has_bases ? rank_of_digest.try_emplace(all[index].digest, size()).first->second : size();
        if (rank == size()) sequences_.emplace_back();
        sequences_[rank].push_back(index);
        ranks_[index] = rank;
    }
}

}  // namespace lcsk::jobs
