// Results as one HTML page that needs no network.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/results/source.hpp"

namespace lcsk::io {

// Returns warnings for the user: that the results are partial, and what the page leaves out. The page shows them too.
std::vector<std::string> write_report(ResultsSource& source, std::string_view title, const std::filesystem::path& page);

}  // namespace lcsk::io
