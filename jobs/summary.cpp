#include "jobs/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "io/report/json.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {

void Summary::add(std::string_view key, std::string_view unit, std::string shown, std::string_view json) {
    std::string label(key);
    std::replace(label.begin(), label.end(), '_', ' ');
    lines_.push_back({label + ":", std::move(shown), fmt::format("\"{}{}\": {}", key, unit, json)});
}

void Summary::add_text(std::string_view key, std::string_view text) {
    add(key, "", std::string(text), io::json::string(text));
}

void Summary::add_count(std::string_view key, std::uint64_t count) {
    add(key, "", with_commas(count), std::to_string(count));
}

void Summary::add_size(std::string_view key, std::uint64_t bytes) {
    add(key, "_bytes", size_text(bytes), std::to_string(bytes));
}

void Summary::add_duration(std::string_view key, double seconds) {
    add(key, "_seconds", duration_text(seconds), fmt::format("{:.3f}", seconds));
}

void Summary::print(bool json) const {
    std::size_t width = 0;
    for (const Line& line : lines_) width = std::max(width, line.label.size());
    std::string text;
    for (const Line& line : lines_) {
        if (json) {
            text += fmt::format("{}{}", text.empty() ? "{" : ", ", line.json);
        } else {
            text += fmt::format("{:{}} {}\n", line.label, width, line.shown);
        }
    }
    if (json) text += "}\n";
    std::fwrite(text.data(), 1, text.size(), stdout);
}

}  // namespace lcsk::jobs
