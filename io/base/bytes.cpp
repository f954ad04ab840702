#include "io/base/bytes.hpp"

#include <xxhash.h>

namespace lcsk::io {

std::uint64_t checksum_of(std::string_view bytes) {
    return XXH3_64bits(bytes.data(), bytes.size());
}

}  // namespace lcsk::io
