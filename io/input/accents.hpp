// Linux stores an accented letter as one character, and macOS as a letter and a mark.
#pragma once

#include <cstdint>
#include <string>

namespace lcsk::io {

enum class Accents : std::uint8_t { joined, separate };

std::string with_accents(std::string text, Accents form);

}  // namespace lcsk::io
