#include "io/export/matrix.hpp"

namespace lcsk::io {
namespace {

std::vector<std::int64_t> places_in(const std::vector<std::int64_t>& listed, std::size_t sequences) {
    std::vector<std::int64_t> places(sequences, -1);
    for (std::int64_t place = 0; place < std::ssize(listed); ++place) places[listed[place]] = place;
    return places;
}

std::vector<std::int64_t> sequences_with(const Overview& overview, bool SequenceRow::* role) {
    std::vector<std::int64_t> found;
    for (std::int64_t row = 0; row < std::ssize(overview.sequences); ++row) {
        if (overview.header.pairing != Pairing::against_references || overview.sequences[row].*role)
            found.push_back(row);
    }
    return found;
}

}  // namespace

Matrix::Matrix(const Overview& overview, const PairColumn& value, std::vector<std::int64_t> rows,
               std::vector<std::int64_t> columns)
    : overview_(overview),
      value_(value),
      rows_(std::move(rows)),
      columns_(std::move(columns)),
      row_of_(places_in(rows_, overview.sequences.size())),
      column_of_(places_in(columns_, overview.sequences.size())),
      cells_(rows_.size() * columns_.size(), missing_value) {
    for (const std::int64_t sequence : rows_) set(self_pair(sequence, overview));
}

void Matrix::add(const PairResult& row) {
    set(mirrored(row, overview_));
    set(row);
}

void Matrix::set(const PairResult& row) {
    const std::int64_t down = row_of_[row.a];
    const std::int64_t across = column_of_[row.b];
    if (down >= 0 && across >= 0) cells_[down * columns_.size() + across] = value_.value(row, overview_);
}

std::vector<std::int64_t> sequences_down(const Overview& overview) {
    return sequences_with(overview, &SequenceRow::is_query);
}

std::vector<std::int64_t> sequences_across(const Overview& overview) {
    return sequences_with(overview, &SequenceRow::is_reference);
}

}  // namespace lcsk::io
