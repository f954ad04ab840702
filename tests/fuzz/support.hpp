#pragma once

#include <cstdio>
#include <cstdlib>

#include "tests/unit/folder.hpp"

namespace lcsk::fuzz {

using tests::Folder;

inline void require(bool condition, const char* claim) {
    if (condition) return;
    std::fprintf(stderr, "not true: %s\n", claim);
    std::abort();
}

}  // namespace lcsk::fuzz
