// Numbers the distinct sequences of a job. Rows with equal digests share an id, so that their work is done once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/results/model.hpp"
#include "jobs/pairs/pair_ranges.hpp"

namespace lcsk::jobs {

inline bool is_readable(const io::SequenceRow& row) {
    return row.length >= 0;
}

class SequenceIds {
public:
    // At first the ids ascend by digest.
    explicit SequenceIds(std::span<const io::SequenceRow> sequences);

    SequenceId count() const { return static_cast<SequenceId>(first_rows_.size()); }
    std::size_t row_count() const { return id_of_row_.size(); }
    // A row that could not be read has no_id.
    SequenceId id_of(std::size_t row) const { return id_of_row_[row]; }
    // Gives the first row of each id.
    const std::vector<std::uint32_t>& first_rows() const { return first_rows_; }
    // Gives the rows that have the id, in ascending order.
    std::span<const std::uint32_t> rows_of(SequenceId x) const {
        return std::span(rows_by_id_).subspan(row_starts_[x], row_starts_[x + 1] - row_starts_[x]);
    }

    // Gives, for each id here, that of the same sequence in `other`, or no_id.
    std::vector<SequenceId> ids_in(const SequenceIds& other) const;
    // Each id x becomes new_ids[x].
    void renumber(std::span<const SequenceId> new_ids);

private:
    void group_rows();

    std::vector<SequenceId> id_of_row_;
    std::vector<std::pair<engine::Digest, SequenceId>> by_digest_;
    std::vector<std::uint32_t> first_rows_;
    std::vector<std::uint32_t> rows_by_id_;
    std::vector<std::uint32_t> row_starts_;
};

}  // namespace lcsk::jobs
