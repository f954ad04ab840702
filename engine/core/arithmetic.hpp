#pragma once

#include <cstddef>

namespace lcsk::engine {

constexpr std::size_t divide_up(std::size_t value, std::size_t divisor) {
    return (value + divisor - 1) / divisor;
}

constexpr std::size_t round_up(std::size_t value, std::size_t step) {
    return divide_up(value, step) * step;
}

// Returns 0 where the difference would be negative.
constexpr std::size_t minus_or_zero(std::size_t value, std::size_t taken) {
    return value > taken ? value - taken : 0;
}

}  // namespace lcsk::engine
