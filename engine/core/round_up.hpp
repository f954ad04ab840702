#pragma once

#include <cstddef>

namespace lcsk::engine {

constexpr std::size_t round_up(std::size_t value, std::size_t step) {
    return (value + step - 1) / step * step;
}

}  // namespace lcsk::engine
