// Spells numbers and lists for messages. The comments give examples.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace lcsk::jobs {

// "1,234,567".
std::string with_commas(std::uint64_t count);
// "1 pair", "1,200 pairs".
std::string counted(std::uint64_t count, std::string_view noun);
// "0.25 s", "3 min 20 s", "11 h 5 min".
std::string duration_text(double seconds);
// As `memory` takes it, rounded up: "512M", "1.5G".
std::string size_text(std::uint64_t bytes);
// "a, b, c and 17 more".
std::string first_few(std::span<const std::string> items, std::size_t most = 8);

}  // namespace lcsk::jobs
