#include "jobs/manifest/values.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "io/input/encoding.hpp"

namespace lcsk::jobs {
namespace {

// Takes the leading number off `word`, with the blanks after it.
std::optional<double> take_number(std::string_view& word) {
    const std::size_t length = std::min(word.find_first_not_of("0123456789."), word.size());
    const std::optional<double> number = parse_number(word.substr(0, length));
    word = io::trimmed(word.substr(length));
    return number;
}

// Reads Slurm's [D-]H:MM:SS. Two fields could be hours and minutes, or minutes and seconds, and are refused.
std::optional<double> parse_clock(std::string_view word) {
    struct Field {
        char end;
        double seconds;
    };
    constexpr std::array fields{Field{'-', 86400}, Field{':', 3600}, Field{':', 60}};
    double total = 0;
    for (const Field& field : fields) {
        const std::size_t end = word.find(field.end);
        if (end == word.npos && field.end == '-') continue;
        const auto count = end == word.npos ? std::nullopt : parse_count(word.substr(0, end));
        if (!count) return std::nullopt;
        total += static_cast<double>(*count) * field.seconds;
        word.remove_prefix(end + 1);
    }
    const auto seconds = parse_count(word);
    return seconds ? std::optional(total + static_cast<double>(*seconds)) : std::nullopt;
}

std::optional<double> seconds_in(std::string_view unit) {
    if (unit == "ms") return 0.001;
    if (unit.size() > 1 && unit.ends_with('s')) unit.remove_suffix(1);
    if (unit == "s" || unit == "sec" || unit == "second") return 1;
    if (unit == "m" || unit == "min" || unit == "minute") return 60;
    if (unit == "h" || unit == "hr" || unit == "hour") return 3600;
    if (unit == "d" || unit == "day") return 86400;
    return std::nullopt;
}

}  // namespace

std::optional<std::uint64_t> parse_count(std::string_view word) {
    if (word.empty() || word.find_first_not_of("0123456789") != word.npos) return std::nullopt;
    std::int64_t count = INT64_MAX;
    std::from_chars(word.data(), word.data() + word.size(), count);
    return count;
}

std::optional<double> parse_number(std::string_view word) {
    double number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    const bool whole = error == std::errc() && end == word.data() + word.size();
    return whole && std::isfinite(number) && !std::signbit(number) ? std::optional(number) : std::nullopt;
}

std::optional<std::uint64_t> parse_bytes(std::string_view word) {
    const std::optional<double> number = take_number(word);
    const std::string unit = io::lower_case(word);
    std::size_t power = 0;
    if (!unit.empty() && unit != "b") {
        power = std::string_view("kmgt").find(unit[0]) + 1;
        const std::string_view rest = std::string_view(unit).substr(1);
        if (power == 0 || (!rest.empty() && rest != "b" && rest != "i" && rest != "ib")) return std::nullopt;
    }
    if (!number) return std::nullopt;
    const double bytes = std::ldexp(*number, 10 * static_cast<int>(power));
    return bytes < 0x1p60 ? std::optional(static_cast<std::uint64_t>(bytes)) : std::nullopt;
}

std::optional<double> parse_seconds(std::string_view word) {
    if (const auto seconds = parse_number(word)) return seconds;
    if (word.empty() || word.find(':') != word.npos) return parse_clock(word);
    double total = 0;
    while (!word.empty()) {
        const std::optional<double> number = take_number(word);
        const std::size_t length = std::min(word.find_first_of("0123456789. "), word.size());
        const std::optional<double> unit = seconds_in(io::lower_case(word.substr(0, length)));
        if (!number || !unit) return std::nullopt;
        total += *number * *unit;
        word = io::trimmed(word.substr(length));
    }
    return total;
}

std::optional<Shard> parse_shard(std::string_view word) {
    const std::size_t slash = word.find('/');
    if (slash == word.npos) return std::nullopt;
    const auto index = parse_count(io::trimmed(word.substr(0, slash)));
    const auto count = parse_count(io::trimmed(word.substr(slash + 1)));
    if (!index || !count || *index < 1 || *index > *count || *count > INT32_MAX) return std::nullopt;
    return Shard{static_cast<std::uint32_t>(*index), static_cast<std::uint32_t>(*count)};
}

std::optional<bool> parse_switch(std::string_view word) {
    const std::string lower = io::lower_case(word);
    if (lower == "true" || lower == "yes" || lower == "on" || lower == "1") return true;
    if (lower == "false" || lower == "no" || lower == "off" || lower == "0") return false;
    return std::nullopt;
}

}  // namespace lcsk::jobs
