#pragma once

#include "io/base/raw_file.hpp"

namespace lcsk::io {

struct ScratchFile : RawFile {
    ScratchFile() : RawFile(scratch()) {}
};

}  // namespace lcsk::io
