#include "io/report/ticks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace lcsk::io {

double round_step(double span, int parts) {
    const double power = std::pow(10, std::floor(std::log10(span / parts)));
    for (const double factor : {1, 2, 5}) {
        if (factor * power * 1.3 >= span / parts) return factor * power;
    }
    return 10 * power;
}

double tidy_number(double value) {
    const std::string text = fmt::format("{:.13g}", value);
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value + 0.0;  // The sum turns -0 into 0.
}

std::vector<double> ticks_between(double low, double high, int parts) {
    if (!(high > low)) return {low};
    const double step = round_step(high - low, parts);
    std::vector<double> values;
    for (long long index = std::llround(std::ceil(low / step - 1e-9)); static_cast<double>(index) <= high / step + 1e-9;
         ++index)
        values.push_back(tidy_number(static_cast<double>(index) * step));
    return values;
}

std::string brief_number(double value, double top, int decimals) {
    if (value >= top) return fmt::format("{:g}", top);
    const int needed = -static_cast<int>(std::floor(std::log10(top - value) + 1e-4));
    std::string text = fmt::format("{:.{}f}", value, std::max(decimals, needed));
    for (int extra = needed - decimals; extra > 0 && text.ends_with('0'); --extra) text.pop_back();
    return text;
}

}  // namespace lcsk::io
