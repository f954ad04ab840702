// Suggestions for mistyped words.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

// Counts the insertions, deletions, changes and swaps of neighbours that turn one into the other, ignoring case.
std::size_t typing_distance(std::string_view a, std::string_view b);

// The candidate that `word` is most likely a slip for, or none where all are far from it.
std::optional<std::string> nearest_word(std::string_view word, const std::vector<std::string>& candidates);
// The same as "; did you mean X?", or else empty.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace lcsk::jobs
