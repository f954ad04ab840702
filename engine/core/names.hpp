// The words that manifests, flags and results use for the engine's options.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

// Each list is in the order of its enumeration's values.
template <class Enum>
inline constexpr std::array<std::string_view, 0> names{};
template <>
inline constexpr std::array<std::string_view, 3> names<Alphabet>{"dna", "protein", "bytes"};
template <>
inline constexpr std::array<std::string_view, 2> names<Strand>{"both", "forward"};
template <>
inline constexpr std::array<std::string_view, 8> names<Algorithm>{"auto",   "sweep", "bit-parallel", "dp",
                                                                  "sparse", "dense", "dense-veb",    "dp-4r"};

template <class Enum>
    requires(!names<Enum>.empty())
constexpr std::string_view name_of(Enum value) {
    return names<Enum>.at(static_cast<std::size_t>(value));
}

template <class Enum>
constexpr std::optional<Enum> from_name(std::string_view name) {
    for (std::size_t index = 0; index < names<Enum>.size(); ++index) {
        if (names<Enum>[index] == name) return static_cast<Enum>(index);
    }
    return std::nullopt;
}

constexpr std::uint64_t default_k(Alphabet alphabet) {
    if (alphabet == Alphabet::dna) return 16;
    return alphabet == Alphabet::protein ? 4 : 8;
}

constexpr double similarity(std::int64_t score, std::int64_t self_score_a, std::int64_t self_score_b) {
    const std::int64_t total = self_score_a + self_score_b;
    return total == 0 ? 0.0 : 2.0 * static_cast<double>(score) / static_cast<double>(total);
}

}  // namespace lcsk::engine
