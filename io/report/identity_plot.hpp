// The data of the plot of identity against aligned share, in which the gap between species shows.
#pragma once

#include <string>

#include "io/report/survey.hpp"

namespace lcsk::io {

// Counts the pairs in a grid, so that its size is bounded, and gives the object that page/identity_plot.js describes.
// It is null for a measure without aligned shares, and where no pair has a value.
std::string identity_plot_json(ResultsSource& source, const ReportSurvey& survey);

}  // namespace lcsk::io
