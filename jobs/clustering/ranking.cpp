#include "jobs/clustering/ranking.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <tuple>

namespace lcsk::jobs {
namespace {

// Half of the sequence lies in records of at least this length.
std::int64_t n50_of(std::span<const io::RecordRow> records, std::int64_t length) {
    std::vector<std::int64_t> lengths;
    for (const io::RecordRow& record : records) lengths.push_back(record.length);
    std::ranges::sort(lengths, std::greater<>());
    std::int64_t sum = 0;
    for (const std::int64_t longest : lengths) {
        sum += longest;
        if (2 * sum >= length) return longest;
    }
    return length;
}

}  // namespace

Ranking::Ranking(std::span<const io::SequenceRow> sequences, std::span<const io::RecordRow> records,
                 std::span<const double> quality)
    : rank_of_row_(sequences.size(), no_rank) {
    std::vector<std::tuple<double, std::int64_t, std::int64_t, engine::Digest>> merits(sequences.size());
    std::vector<std::uint32_t> order;
    for (std::uint32_t row = 0; row < sequences.size(); ++row) {
        const io::SequenceRow& sequence = sequences[row];
        if (sequence.length == io::missing_count) continue;
        const auto own = std::ranges::equal_range(records, std::int64_t{row}, {}, &io::RecordRow::sequence);
        merits[row] = {quality.empty() ? 0 : quality[row], n50_of(own, sequence.length), sequence.length,
                       sequence.digest};
        order.push_back(row);
    }
    // Only equal sequences are told apart by name.
    std::ranges::sort(order, [&](std::uint32_t x, std::uint32_t y) {
        return std::tie(merits[y], sequences[x].name) < std::tie(merits[x], sequences[y].name);
    });
    std::map<engine::Digest, Rank> rank_of_digest;
    for (const std::uint32_t row : order) {
        // A sequence of nothing but N has no identity even with itself.
        const bool has_bases = sequences[row].length > std::max<std::int64_t>(sequences[row].unmatchable, 0);
        const Rank rank = has_bases ? rank_of_digest.try_emplace(sequences[row].digest, size()).first->second : size();
        if (rank == size()) rows_.emplace_back();
        rows_[rank].push_back(row);
        rank_of_row_[row] = rank;
    }
}

}  // namespace lcsk::jobs
