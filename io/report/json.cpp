#include "io/report/json.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/base/text.hpp"

namespace lcsk::io::json {

std::string string(std::string_view text) {
    std::string quoted = "\"";
    for (const char character : valid_utf8(text)) {
        const auto code = static_cast<unsigned char>(character);
        if (code < ' ' || std::string_view("\"\\<>&").find(character) != std::string_view::npos) {
            quoted += fmt::format("\\u{:04x}", code);
        } else {
            quoted += character;
        }
    }
    return quoted += '"';
}

std::string number(double value) {
    return std::isfinite(value) ? fmt::format("{:.13g}", value) : "null";
}

}  // namespace lcsk::io::json
