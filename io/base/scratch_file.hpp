// A scratch file lies in $TMPDIR and has no name, so that it goes with the process however that ends.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "io/base/descriptor.hpp"

namespace lcsk::io {

// Failures throw WorkError. Threads may read and write distinct ranges at once.
class ScratchFile {
public:
    ScratchFile();

    void write_at(std::uint64_t offset, std::span<const std::byte> bytes) const;
    void read_at(std::uint64_t offset, std::span<std::byte> bytes) const;

private:
    [[noreturn]] void fail(std::string_view action, int error) const;

    std::string folder_;
    Descriptor file_;
};

}  // namespace lcsk::io
