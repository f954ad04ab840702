// Spells numbers and lists for messages.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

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
std::string first_few(std::span<const std::string> items, std::size_t most = 8);
// "a, b or c".
std::string alternatives(std::span<const std::string> words);
std::string quoted_for_shell(std::string_view word);

}  // namespace lcsk::jobs
