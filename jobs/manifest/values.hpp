// The values that options take. Each parser returns nothing for a word that is not wholly such a value.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// Decimal digits alone, capped at the largest signed 64-bit number, which results can store.
std::optional<std::uint64_t> parse_count(std::string_view word);
// Finite, and not negative.
std::optional<double> parse_number(std::string_view word);
// "512M", "1.5G" or "2 GiB". Every unit is a power of 1024, as in Slurm.
std::optional<std::uint64_t> parse_bytes(std::string_view word);
// "90s", "45m", "1h30m", "2d", "11:00:00", "1-12:00:00", or a number of seconds.
std::optional<double> parse_seconds(std::string_view word);
// Such as "2/8".
std::optional<Shard> parse_shard(std::string_view word);
std::optional<bool> parse_switch(std::string_view word);

}  // namespace lcsk::jobs
