#include "io/base/version.hpp"

namespace lcsk::io {

std::string_view program_version() {
    return LCSK_VERSION;
}

}  // namespace lcsk::io
