// Compression is known by content. Every member is read and every checksum verified; damage throws InputError.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "io/input/input_file.hpp"

namespace lcsk::io {

enum class Compression { none, gzip, xz, bzip2, zstd };

// The first ten bytes are enough.
Compression compression_of(std::string_view head);

// Takes off every layer of compression, if there is any. No decoder's window may need more than `memory_bytes`.
Stream decompressed(Stream stream, std::uint64_t memory_bytes);

// A guess, for reserving memory. 0 for a pipe.
std::uint64_t likely_decompressed_bytes(InputFile& file);

}  // namespace lcsk::io
