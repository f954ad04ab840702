// The report's matrix: which sequences it shows, in what order, and its cells.
#pragma once

#include <cstddef>
#include <string>

#include "io/export/matrix.hpp"

namespace lcsk::io {

// The limit holds for each edge.
inline constexpr std::size_t max_heat_map_sequences = 2'500;

// The matrix has the first sequences of the job, and distances for values.
Matrix empty_heat_map(const Overview& overview);

// Clusters the filled matrix, and gives it as the object that page/heat_map.js describes.
std::string heat_map_json(const Matrix& distances);

}  // namespace lcsk::io
