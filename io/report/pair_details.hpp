// The pairs of which the page holds more than a cell: all their values, and their dot plots.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <string>

#include "io/report/survey.hpp"

namespace lcsk::io {

// Of more pairs than this, only nearest neighbours are detailed.
inline constexpr std::size_t max_detailed_pairs = 20'000;

// Gives the array that page/data.js describes, and adds the pairs' sequences to `mentioned`.
std::string pairs_json(ResultsSource& source, const ReportSurvey& survey, std::span<const RecordRow> records,
                       std::set<std::int64_t>& mentioned);

std::span<const RecordRow> records_of(std::int64_t sequence, std::span<const RecordRow> all);

}  // namespace lcsk::io
