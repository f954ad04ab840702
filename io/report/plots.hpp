// The data of the page's other two plots: each pair's dot plot, and identity against aligned share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <string>

#include "io/report/survey.hpp"

namespace lcsk::io {

// Of more pairs than this, only nearest neighbours have their values and dot plots in the page.
inline constexpr std::size_t max_detailed_pairs = 20'000;

// The array that page/data.js describes. Adds the pairs' sequences to `mentioned`.
std::string pairs_json(ResultsSource& source, const ReportSurvey& survey, std::span<const RecordRow> records,
                       std::set<std::int64_t>& mentioned);

// The object that page/identity_plot.js describes: counts in a grid, so that its size is bounded. Null for a measure
// without aligned shares, and where no pair has a value.
std::string identity_plot_json(ResultsSource& source, const ReportSurvey& survey);

std::span<const RecordRow> records_of(std::int64_t sequence, std::span<const RecordRow> all);

}  // namespace lcsk::io
