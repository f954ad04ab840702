#include "jobs/pairs/sequence_ids.hpp"

#include <numeric>

namespace lcsk::jobs {

SequenceIds::SequenceIds(std::span<const io::SequenceRow> sequences) : id_of_row_(sequences.size(), no_id) {
    std::vector<std::pair<engine::Digest, std::uint32_t>> digests;
    for (std::uint32_t row = 0; row < sequences.size(); ++row) {
        if (is_readable(sequences[row])) digests.emplace_back(sequences[row].digest, row);
    }
    std::sort(digests.begin(), digests.end());
    by_digest_.reserve(digests.size());
    for (const auto& [digest, row] : digests) {
        if (by_digest_.empty() || by_digest_.back().first != digest) by_digest_.emplace_back(digest, by_digest_.size());
        id_of_row_[row] = by_digest_.back().second;
    }
    group_rows();
}

void SequenceIds::renumber(std::span<const SequenceId> new_ids) {
    for (SequenceId& id : id_of_row_) id = id == no_id ? no_id : new_ids[id];
    for (auto& [digest, id] : by_digest_) id = new_ids[id];
    group_rows();
}

void SequenceIds::group_rows() {
    row_starts_.assign(by_digest_.size() + 1, 0);
    for (const SequenceId id : id_of_row_) {
        if (id != no_id) ++row_starts_[id + 1];
    }
    std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
    rows_by_id_.resize(row_starts_.back());
    std::vector<std::uint32_t> next = row_starts_;
    for (std::uint32_t row = 0; row < id_of_row_.size(); ++row) {
        if (id_of_row_[row] != no_id) rows_by_id_[next[id_of_row_[row]]++] = row;
    }
    first_rows_.resize(by_digest_.size());
    for (SequenceId x = 0; x < count(); ++x) first_rows_[x] = rows_of(x).front();
}

std::vector<SequenceId> SequenceIds::ids_in(const SequenceIds& other) const {
    std::vector<SequenceId> ids(count(), no_id);
    auto theirs = other.by_digest_.begin();
    for (const auto& [digest, ours] : by_digest_) {
        while (theirs != other.by_digest_.end() && theirs->first < digest) ++theirs;
        if (theirs != other.by_digest_.end() && theirs->first == digest) ids[ours] = theirs->second;
    }
    return ids;
}

}  // namespace lcsk::jobs
