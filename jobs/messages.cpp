#include "jobs/messages.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstring>
#include <numeric>

#include "io/base/text.hpp"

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

std::string first_few(std::span<const std::string> items, std::size_t most, std::string_view separator) {
    const std::size_t shown = std::min(items.size(), most);
    const std::string list = fmt::format("{}", fmt::join(items.first(shown), separator));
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
    return '\'' + io::replaced(std::string(word), "'", R"('\'')") + '\'';
}

std::size_t typing_distance(std::string_view first, std::string_view second) {
    // Nobody mistypes more than this, and the distance takes quadratic time.
    constexpr std::size_t longest_word = 256;
    const std::string a = io::lower_case(first.substr(0, longest_word));
    const std::string b = io::lower_case(second.substr(0, longest_word));
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> above = row;
    std::vector<std::size_t> two_above = row;
    for (std::size_t i = 1; i <= a.size(); ++i) {
        two_above.swap(above);
        above.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = std::min(row[j], two_above[j - 2] + 1);
            }
        }
    }
    return row.back();
}

std::optional<std::string> nearest_word(std::string_view word, const std::vector<std::string>& candidates) {
    std::optional<std::string> nearest;
    std::size_t least = std::max<std::size_t>(1, (word.size() + 1) / 3) + 1;
    for (const std::string& candidate : candidates) {
        const bool shortened = word.size() >= 3 && candidate.starts_with(word);
        const std::size_t distance = shortened ? 1 : typing_distance(word, candidate);
        if (distance < least) {
            least = distance;
            nearest = candidate;
        }
    }
    return nearest;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
    const std::optional<std::string> nearest = nearest_word(word, candidates);
    return nearest ? "; did you mean " + *nearest + '?' : "";
}

}  // namespace lcsk::jobs
