#include <cstdio>

#include "io/version.hpp"

int main() {
    std::printf("lcsk %s\n", lcsk::io::program_version().data());
}
