#include "jobs/messages.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstring>

namespace lcsk::jobs {

std::string with_commas(std::uint64_t count) {
    std::string digits = std::to_string(count);
    for (auto place = std::ssize(digits) - 3; place > 0; place -= 3) digits.insert(digits.begin() + place, ',');
    return digits;
}

std::string counted(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
}

std::string duration_text(double seconds) {
    if (seconds < 9.95) return fmt::format("{:.{}f} s", seconds, seconds < 1 ? 2 : 1);
    const auto whole = static_cast<std::uint64_t>(std::round(std::min(seconds, 1e15)));
    if (whole < 60) return fmt::format("{} s", whole);
    if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
    return fmt::format("{} h {} min", with_commas(whole / 3600), whole / 60 % 60);
}

std::string size_text(std::uint64_t bytes) {
    double size = static_cast<double>(bytes) / 1024;
    std::string_view units = "KMGT";
    for (; size >= 1024 && units.size() > 1; units.remove_prefix(1)) size /= 1024;
    return fmt::format("{}{}", size < 10 ? std::ceil(size * 10) / 10 : std::ceil(size), units.front());
}

std::string first_few(std::span<const std::string> items, std::size_t most) {
    const std::size_t shown = std::min(items.size(), most);
    const std::string list = fmt::format("{}", fmt::join(items.first(shown), ", "));
    return shown == items.size() ? list : fmt::format("{} and {} more", list, with_commas(items.size() - shown));
}

std::string alternatives(std::span<const std::string> words) {
    if (words.size() < 2) return first_few(words);
    return fmt::format("{} or {}", fmt::join(words.first(words.size() - 1), ", "), words.back());
}

std::string quoted_for_shell(std::string_view word) {
    const auto plain = [](unsigned char character) {
        return std::isalnum(character) != 0 || std::strchr("%+,-./:=@_", character) != nullptr;
    };
    if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return std::string(word);
    std::string quoted = "'";
    for (const char character : word) {
        if (character == '\'') quoted += "'\\'";
        quoted += character;
    }
    return quoted + '\'';
}

}  // namespace lcsk::jobs
