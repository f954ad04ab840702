// The parts of messages: numbers, lists, and suggestions for mistyped words.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

// "1,234,567".
std::string with_commas(std::uint64_t count);
// "1 pair" or "1,200 pairs".
std::string counted(std::uint64_t count, std::string_view noun);
// "0.25 s", "3 min 20 s" or "11 h 5 min".
std::string duration_text(double seconds);
// "512M" or "1.5G", rounded up, as `memory` takes it.
std::string size_text(std::uint64_t bytes);
// "a, b, c and 17 more".
std::string first_few(std::span<const std::string> items, std::size_t most = 8, std::string_view separator = ", ");
// "a, b or c".
std::string alternatives(std::span<const std::string> words);
std::string quoted_for_shell(std::string_view word);

// Counts the insertions, deletions, changes and swaps of neighbours that turn one into the other, ignoring case.
std::size_t typing_distance(std::string_view first, std::string_view second);
// The candidate that `word` is most likely a slip for, or none where all are far from it.
std::optional<std::string> nearest_word(std::string_view word, const std::vector<std::string>& candidates);
// The same as "; did you mean X?", or else empty.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace lcsk::jobs
