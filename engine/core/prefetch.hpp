#pragma once

#include <cstddef>
#include <span>

namespace lcsk::engine {

// The empty statement is needed, since g++ drops any call of a function that does nothing but prefetch.
inline void prefetch(const void* address) {
    __builtin_prefetch(address);
    asm volatile("");
}

template <class T>
void prefetch_all(std::span<const T> values) {
    constexpr std::size_t line_bytes = 64;
    for (std::size_t i = 0; i < values.size(); i += line_bytes / sizeof(T)) prefetch(&values[i]);
}

}  // namespace lcsk::engine
